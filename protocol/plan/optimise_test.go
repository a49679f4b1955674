package plan

import (
	"errors"
	"slices"
	"testing"

	"twostage/analysis"
	"twostage/protocol"
)

var highCVs = analysis.Interval{0.3, 0.55}

// The sizes are those of table 1 of Xu et al. The costs and the power come from
// the separate quadrature that made the reference files.
func TestCostOfKnownDesigns(t *testing.T) {
	d := design(t, `method="xu-e-high"`)
	if got, want := newCostGrid(d, analysis.Interval{0.1, 0.55}).single, []int{7, 12, 19, 28, 39, 52, 66, 81, 98, 116}; !slices.Equal(got, want) {
		t.Errorf("the single-stage sizes are %v, want %v", got, want)
	}
	published := must(Appraise(t.Context(), d, highCVs))(t)
	near(t, "the published design's cost", published.Cost, 8.67, 0.005)
	near(t, "its power", published.Power, 0.798, 0.0005)
	better := design(t, `method="xu-e-high"; n1=46; alpha1=0.025; alpha2=0.036; futility_ci=[0.9091, 1.09999]`)
	near(t, "a better design's cost", must(Appraise(t.Context(), better, highCVs))(t).Cost, 7.42, 0.005)
}

func TestOptimumIsFeasiblePrintableAndCheap(t *testing.T) {
	for _, method := range []string{"xu-e-high", "xu-f-high"} {
		o := must(Optimise(t.Context(), design(t, `method="`+method+`"`), highCVs, nil))(t)
		for _, x := range []float64{o.Alpha1, o.Alpha2, o.FutilityCI[0]} {
			near(t, "a value to four decimals", x, fraction(nearestStep(x)), 0)
		}
		if o.Cost > 7.42 || o.Power < 0.8 || o.TypeI > protocol.NominalAlpha || o.Risk.Verdict != Holds || o.Design.CapN != 180 {
			t.Errorf("%s: %+v", method, o)
		}
		// The other engine checks the two constraints that bind.
		power, risk := pointAt(t, o.Design, 0.55, 0.95, Scenarios{Engine: Simulate}), pointAt(t, o.Design, 0.45, 0.8, Scenarios{Engine: Simulate})
		near(t, "the simulated power", power.Pass, 0.8, 4*power.Error.Pass)
		near(t, "the simulated type I error", risk.Pass, 0.05, 4*risk.Error.Pass)
	}
}

func TestSearchFindsTheBestOfAnExhaustiveScan(t *testing.T) {
	d, cv := design(t, `method="xu-e-low"`), analysis.Interval{0.1, 0.3}
	found, scan := must(Optimise(t.Context(), d, cv, nil))(t), must(newOptimiser(t.Context(), d, cv))(t)
	for n1 := 12; n1 <= 40; n1 += 2 {
		for alpha2 := 300; alpha2 <= nominalStep; alpha2 += 5 {
			scan.solve(n1, alpha2)
		}
	}
	if !scan.best.feasible() || found.Cost > scan.best.cost {
		t.Errorf("the search found a cost of %g, the scan %+v", found.Cost, scan.best)
	}
}

// At CV 40% a single stage needs 66 subjects, so 42 cannot give 80% power.
func TestNoFeasibleDesignIsSaidPlainly(t *testing.T) {
	_, err := Optimise(t.Context(), design(t, `method="xu-e-low"`), analysis.Interval{0.1, 0.4}, nil)
	if refused(t, err, "allow more subjects"); !errors.Is(err, ErrInfeasible) {
		t.Errorf("got %v", err)
	}
	_, err = Optimise(t.Context(), design(t, `method="karalis"; n1=24`), highCVs, nil)
	refused(t, err, "fixed planned ratio")
	_, err = Optimise(t.Context(), design(t, `method="xu-e-high"`), analysis.Interval{0.1, 2}, nil)
	refused(t, err, "too wide")
}
