package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

var losses = []Loss{Quadratic, Absolute}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.8g, want %.8g ± %g", what, got, want, tolerance)
	}
}

// The expected values integrate the loss itself over the posterior.
func TestExcessIsTheExpectedLoss(t *testing.T) {
	for loss, exponent := range map[Loss]float64{Quadratic: 2, Absolute: 1} {
		for _, at := range [][2]float64{{0, 0.3}, {0.4, 1.2}, {1.3, 0.05}, {-2, 3}} {
			posterior := distuv.Normal{Mu: at[0], Sigma: math.Sqrt(at[1])}
			both := func(mu float64) float64 { return math.Pow(mu, exponent) * (posterior.Prob(mu) + posterior.Prob(-mu)) }
			near(t, string(loss), loss.excess(at[0], at[1]), quad.Fixed(both, 0, 20, 400, nil, 0)-1, 1e-9)
		}
	}
}

func TestIndifferenceIsWhereTheCostsAreEqual(t *testing.T) {
	for _, loss := range losses {
		for _, share := range []float64{1e-9, 0.1, 0.7, 0.999999} {
			s := share * loss.lastClaim()
			near(t, "excess", loss.excess(loss.indifference(s), s), 0, 1e-12)
		}
		near(t, "excess at the last claim", loss.excess(0, loss.lastClaim()), 0, 1e-15)
	}
}
