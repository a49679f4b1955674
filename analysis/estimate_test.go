package analysis

import (
	"math"
	"testing"
)

func TestCVAndVariance(t *testing.T) {
	near(t, "variance", Variance(0.3), math.Log(1.09), 1e-14)
	near(t, "CV", CV(math.Ln2), 1, 1e-14)
	near(t, "a tiny CV, there and back", CV(Variance(1e-9))*1e9, 1, 1e-12)
}

func TestIntervalIncludesItsEnds(t *testing.T) {
	limits := Interval{0.8, 1.25}
	for x, want := range map[float64]bool{0.8: true, 1.25: true, math.Nextafter(0.8, 0): false, math.Nextafter(1.25, 2): false, math.NaN(): false} {
		if limits.Contains(x) != want {
			t.Errorf("Contains(%v) is not %v", x, want)
		}
	}
}

// The quantiles are R's qt.
func TestCIAndPValuesAreDual(t *testing.T) {
	for _, c := range []struct{ alpha, df, quantile float64 }{
		{0.05, 1, 6.31375151468}, {1e-4, 1.5, 242.264098847}, {0.0294, 997, 1.89185410796}, {0.0294, 999_998, 1.88968791721},
	} {
		e := Estimate{Diff: -0.05, SE: 0.01, DF: c.df}
		ci := e.CI(c.alpha)
		near(t, "lower end", (e.Diff-math.Log(ci[0]))/e.SE, c.quantile, 1e-8)
		near(t, "upper end", (math.Log(ci[1])-e.Diff)/e.SE, c.quantile, 1e-8)
		for _, p := range e.PValues(ci) {
			near(t, "p at the end of the interval", p, c.alpha, 1e-7)
		}
	}
}
