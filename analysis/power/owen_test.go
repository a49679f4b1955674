package power

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// Without noncentrality, Q is the upper tail of Student's t.
func TestOwenQIsStudentsTailAtZero(t *testing.T) {
	for _, df := range []float64{1, 1.5, 2, 7, 46, 1000, MaxN} {
		for _, x := range []float64{-40, -1.9, 0, 0.01, 1.7, 6, 3000} {
			near(t, fmt.Sprint("Q at ", x, df), newScaledChi(df).owenQ(x, 0, math.Inf(1)), distuv.StudentsT{Sigma: 1, Nu: df}.CDF(-x), 1e-8)
		}
	}
}

// With 2 df the noncentral t has a closed form: P(T ≤ x) = Φ(−δ) + r·exp(−δ²/(x² + 2))·Φ(rδ),
// where r = x/√(x² + 2).
func TestOwenQWithTwoDF(t *testing.T) {
	for _, x := range []float64{-5, 0.3, 2.92, 70} {
		for _, delta := range []float64{-3, 0.5, 4, 60} {
			r := x / math.Sqrt(x*x+2)
			want := 1 - distuv.UnitNormal.CDF(-delta) - r*math.Exp(-delta*delta/(x*x+2))*distuv.UnitNormal.CDF(r*delta)
			near(t, fmt.Sprint("Q at ", x, delta), newScaledChi(2).owenQ(x, delta, math.Inf(1)), want, 1e-9)
		}
	}
}

// gonum's noncentral t flips between these noncentralities.
func TestOwenQAtLargeNoncentrality(t *testing.T) {
	for _, delta := range []float64{38.5, 39, 1e6} {
		near(t, "Q", newScaledChi(46).owenQ(1.9, delta, math.Inf(1)), 1, 1e-12)
		near(t, "Q", newScaledChi(46).owenQ(1.9, -delta, math.Inf(1)), 0, 1e-12)
	}
}
