package protocol

import (
	"fmt"

	"twostage/analysis"
	"twostage/analysis/power"
)

// Sizing is how the size of stage 2 came about.
type Sizing struct {
	// Needed is the total number of subjects that reaches Target; 0 where
	// none does, or where the protocol fixes stage 2.
	Needed int `json:"needed"`
	// N2 is the size after floor and cap; 0 where no stage 2 is possible.
	N2 int `json:"n2"`
	// Ratio, Target and Alpha are what the size was computed for. In a
	// combination test they are the conditional power and the conditional errors.
	Ratio  float64    `json:"ratio"`
	Target float64    `json:"target"`
	Alpha  [2]float64 `json:"alpha"`
	// Power is what N2 reaches under those assumptions.
	Power float64 `json:"power"`
}

// size finds stage 2 for the estimate, from the test whose power the interim
// look computed.
func (d Design) size(e analysis.Estimate, tost power.TOST, interimPower float64) Sizing {
	n, target := e.N(), d.Power
	tost.Alpha = [2]float64{d.Alpha2, d.Alpha2}
	// counted is how many of the subjects in precision are already there.
	precision, counted := d.pooledPrecision(e), n
	if d.Rule == Combination {
		tost, target = d.conditionalTest(e, tost, interimPower)
		precision, counted = power.Balanced(e.MSE, 2), 0
	}
	s := Sizing{Ratio: tost.Ratio, Target: target, Alpha: tost.Alpha, N2: d.N2}
	if d.Rule != GroupSequential {
		needed, _ := tost.SampleSize(target, precision)
		if needed == 0 {
			return s
		}
		s.Needed = needed + n - counted
		s.N2 = evenUp(max(s.Needed-n, d.MinStage2()))
		if d.CapN > 0 {
			s.N2 = min(s.N2, max(d.CapN-n, 0)&^1)
		}
		if d.Rule == Combination && s.N2 < 4 {
			s.N2 = 0
		}
	}
	if s.N2 > 0 {
		s.Power = tost.Power(precision(counted + s.N2))
	}
	return s
}

// pooledPrecision is that of the final model, at stage 1's variances.
func (d Design) pooledPrecision(e analysis.Estimate) power.Precision {
	if d.Layout == analysis.Crossover {
		return power.Balanced(e.MSE, 3)
	}
	variances := e.ArmVariances
	if d.Test == analysis.PooledT {
		variances = [2]float64{e.MSE, e.MSE}
	}
	return func(n int) (se, df float64) {
		total := analysis.ParallelEstimate(d.Test, 0, [2]int{n / 2, n - n/2}, variances)
		return total.SE, total.DF
	}
}

func (d Design) describeSizing(s Sizing, n int) string {
	if s.Needed == 0 {
		return "No number of subjects reaches the target at a ratio of " + percent(s.Ratio)
	}
	text := fmt.Sprintf("%s power at %s takes %d in all", shortPercent(s.Target), level(s.Alpha[0]), s.Needed)
	if d.Rule == Combination {
		text = fmt.Sprintf("Conditional power %s at conditional errors %.4f and %.4f takes %d in all", percent(s.Target), s.Alpha[0], s.Alpha[1], s.Needed)
	}
	switch bare := evenUp(s.Needed - n); {
	case s.N2 == 0:
		return fmt.Sprintf("%s; the cap of %d leaves no room", text, d.CapN)
	case s.N2 < bare:
		return fmt.Sprintf("%s; the cap of %d allows %d more", text, d.CapN, s.N2)
	case s.N2 > bare:
		return fmt.Sprintf("%s; the protocol's minimum makes it %d more", text, s.N2)
	case s.N2 > s.Needed-n:
		return fmt.Sprintf("%s; an even stage 2 makes it %d more", text, s.N2)
	}
	return fmt.Sprintf("%s: %d more", text, s.N2)
}
