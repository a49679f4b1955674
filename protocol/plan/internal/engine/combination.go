package engine

import (
	"math"

	"twostage/analysis/power"
	"twostage/protocol/plan/internal/numeric"
)

// combination is the part of a rule that is special to a combination test.
type combination struct {
	*Rule
	scores numeric.Scores
	// Under a weight, stage 2 must score above start − slope·z1.
	lines []struct{ start, slope float64 }
	// interimPower is that of stage 1, by poweredSE over its standard error.
	interimPower numeric.Table
	// mirrored holds the margins of the planned ratio below and above 1.
	mirrored [2][2]float64
}

func newCombination(r *Rule) *combination {
	c := &combination{Rule: r, scores: numeric.NewScores(r.df)}
	for _, w := range r.design.Weights {
		c.lines = append(c.lines, struct{ start, slope float64 }{r.first.Z() / math.Sqrt(1-w), math.Sqrt(w / (1 - w))})
	}
	c.interimPower = numeric.Tabulate(256, func(u float64) float64 {
		tost := numeric.TOST{Method: r.design.PowerMethod, DF: r.df, Critical: [2]float64{r.tFirst, r.tFirst}}
		tost.Margin = [2]float64{r.planned[0] * u / r.poweredSE, r.planned[1] * u / r.poweredSE}
		return tost.Power()
	})
	planned := math.Abs(math.Log(r.design.GMR))
	c.mirrored = [2][2]float64{r.margins(-planned), r.margins(planned)}
	return c
}

// needed returns the scores that stage 2 must exceed in the two tests.
func (c *combination) needed(diff, se float64) (scores [2]numeric.Score) {
	// A conditional error is kept 1e-15 away from 0 and 1, as in protocol.
	const farthest = 7.941345326170997
	for i, margin := range c.margins(diff) {
		z1, least := c.scores.Z(margin/se, c.df), farthest
		for _, line := range c.lines {
			least = min(least, line.start-line.slope*z1)
		}
		scores[i] = numeric.NewScore(max(least, -farthest))
	}
	return scores
}

func (c *combination) size(diff, se, variance float64) int {
	margins := c.mirrored[0]
	if diff >= 0 {
		margins = c.mirrored[1]
	}
	if observed := c.margins(diff); c.design.UseObservedGMR && observed[0] > 0 && observed[1] > 0 {
		margins = observed
	}
	if margins[0] <= 0 || margins[1] <= 0 {
		return 0
	}
	scores := c.needed(diff, se)
	target := max(1-(1-c.design.Power)/(1-max(c.interimPower.At(c.poweredSE/se), 0)), 1e-9)
	enough := func(n2 int) bool {
		precision := math.Sqrt(float64(n2) / (2 * variance))
		tost := numeric.TOST{
			Method: c.design.PowerMethod, DF: float64(n2 - 2), Critical: [2]float64{scores[0].T(n2 - 2), scores[1].T(n2 - 2)},
			Margin: [2]float64{margins[0] * precision, margins[1] * precision},
		}
		return tost.Reaches(target)
	}
	critical, zTarget := [2]float64{scores[0].Z, scores[1].Z}, numeric.Probit(target)
	// Exact power can dip after four subjects, which then suffice though six do
	// not. No t test has more power than the z test, which mostly rules that out.
	if precision := math.Sqrt(2 / variance); c.design.PowerMethod == power.Exact &&
		min(margins[0]*precision-critical[0], margins[1]*precision-critical[1]) >= zTarget && enough(4) {
		return c.sizes.least
	}
	guess := 2*variance*square(normalSize(critical, margins, target, zTarget)) + square(max(critical[0], critical[1], 0))/2
	return c.sizes.search(guess, enough)
}

func (c *combination) passes(first, second sample, n2 int) bool {
	margins := c.margins(second.mean)
	se := math.Sqrt(2 * second.ss / float64(n2*(n2-2)))
	scores := c.needed(first.mean, math.Sqrt(first.ss/c.df*c.factor))
	return margins[0] > se*scores[0].T(n2-2) && margins[1] > se*scores[1].T(n2-2)
}
