// Package scaled plans reference-scaled average bioequivalence in the replicate
// crossover TRTR/RTRT, and sets it beside a two-stage design. Test and
// reference share one within-subject CV, and there is no subject-by-treatment
// interaction. Probabilities are integrated, not simulated.
package scaled

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"twostage/analysis"
)

// Regulator names a scaled criterion.
type Regulator string

// The criteria. Both also need the ratio itself within 80.00–125.00%.
const (
	// EMA widens the limits to exp(±0.76·sWR) above a CV of 30%, and no
	// further than at 50%. Its interval is from the fixed-effects ANOVA.
	EMA Regulator = "ema"
	// FDA needs, from an sWR of 0.294, Howe's upper bound of
	// (ln ratio)² − (ln 1.25/0.25)²·σ²WR to be at most 0. Its estimates are from
	// contrasts within subjects.
	FDA Regulator = "fda"
)

const (
	emaSlope = 0.76
	fdaStart = 0.294
	// switchCV is where the type I error of both criteria peaks.
	switchCV = 0.30
	// upperLimit is the unscaled one.
	upperLimit = 1.25
)

var (
	logLimit         = math.Log(upperLimit)
	fdaSlope         = logLimit / 0.25
	emaStart, emaCap = sd(switchCV), sd(0.50)
)

func sd(cv float64) float64 { return math.Sqrt(analysis.Variance(cv)) }

// limit is the upper limit of ln(T/R) at a within-subject standard deviation
// of the reference.
func (r Regulator) limit(sR float64) float64 {
	switch {
	case r == EMA && sR > emaStart:
		return emaSlope * min(sR, emaCap)
	case r == FDA && sR >= fdaStart:
		return fdaSlope * sR
	}
	return logLimit
}

// breaks are the values of sR at which the criterion changes its form.
func (r Regulator) breaks() []float64 {
	if r == EMA {
		return []float64{emaStart, emaCap}
	}
	return []float64{fdaStart}
}

// criterion is a regulator's test for a study of a given size and level.
type criterion struct {
	regulator Regulator
	// The residual of the interval has dfShared degrees of freedom in common
	// with that of the reference, which has dfR, and dfOwn besides.
	dfR, dfShared, dfOwn float64
	// seFactor is the standard error of ln(T/R) at a standard deviation of 1.
	seFactor float64
	t        float64
	// shrink takes an estimated variance of the reference to its lower bound.
	shrink float64
}

// newCriterion splits an odd n as evenly as it can be.
func newCriterion(r Regulator, n int, alpha float64) criterion {
	c := criterion{regulator: r, dfR: float64(n - 2), dfOwn: float64(n - 2)}
	if r == EMA {
		// The ANOVA's 3n − 4 residual contrasts include the n − 2 between a
		// subject's two reference values.
		c.dfShared, c.dfOwn = c.dfR, float64(2*n-2)
	}
	c.seFactor = math.Sqrt(1/float64(n/2)+1/float64(n-n/2)) / 2
	c.t = -distuv.StudentsT{Sigma: 1, Nu: c.dfShared + c.dfOwn}.Quantile(alpha)
	c.shrink = c.dfR / distuv.ChiSquared{K: c.dfR}.Quantile(1-alpha)
	return c
}

// widest is the largest |ln ratio| that passes, given the estimated standard
// deviation of the reference and that of the residual's own part.
func (c criterion) widest(sR, own float64) float64 {
	se := c.seFactor * math.Sqrt((c.dfShared*sR*sR+c.dfOwn*own*own)/(c.dfShared+c.dfOwn))
	limit := c.regulator.limit(sR)
	if c.regulator == FDA && sR >= fdaStart {
		return c.howe(se, limit*limit)
	}
	return min(max(limit-c.t*se, 0), logLimit)
}

// howe finds the largest x in [0, logLimit] at which the upper bound of
// x² − allowed is at most 0. As in FDA's guidance on progesterone, the square
// is estimated by x² − se².
func (c criterion) howe(se, allowed float64) float64 {
	reference := allowed * (1 - c.shrink)
	// The bound is convex and rises with x, so Newton's method descends to its root.
	x := logLimit
	for range 50 {
		mean := se * (2*c.t*x + (c.t*c.t+1)*se)
		spread := math.Sqrt(mean*mean + reference*reference)
		step := (x*x - se*se - allowed + spread) / (2*x + 2*c.t*se*mean/spread)
		if step < 1e-10 {
			break
		}
		if x -= step; x <= 0 {
			return 0
		}
	}
	return x
}
