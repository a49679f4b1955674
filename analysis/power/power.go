// Package power gives the power of the two one-sided tests (TOST) of average
// bioequivalence, and the sample size that reaches a power.
package power

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"twostage/analysis"
)

// Method is a way to compute power.
type Method string

// The methods that protocols name.
const (
	// Exact is Owen's bivariate noncentral t (Biometrika 1965;52:437).
	Exact Method = "exact"
	// Noncentral adds the powers of the one-sided tests and subtracts 1.
	Noncentral Method = "nct"
	// Shifted does the same with a shifted central t distribution.
	Shifted Method = "shifted"
)

// Validate refuses an unknown method.
func (m Method) Validate() error {
	if m != Exact && m != Noncentral && m != Shifted {
		return fmt.Errorf("%q is no power method: use exact, nct or shifted", string(m))
	}
	return nil
}

// TOST is a test with the true ratio at which its power is wanted.
type TOST struct {
	Method Method
	// Alpha holds the levels of the tests against the lower and the upper
	// limit. They differ only in stage 2 of a combination test.
	Alpha  [2]float64
	Limits analysis.Interval
	Ratio  float64
}

// Power is the unchecked kernel: the levels lie in (0, 1), se > 0 is the true
// standard error of ln(T/R), and df ≥ 1 need not be whole.
func (t TOST) Power(se, df float64) float64 {
	student := distuv.StudentsT{Sigma: 1, Nu: df}
	tLower := -student.Quantile(t.Alpha[0])
	tUpper := tLower
	if t.Alpha[1] != t.Alpha[0] {
		tUpper = -student.Quantile(t.Alpha[1])
	}
	lower := math.Log(t.Ratio/t.Limits[0]) / se
	upper := math.Log(t.Limits[1]/t.Ratio) / se

	var p float64
	if t.Method == Shifted {
		p = student.CDF(lower-tLower) + student.CDF(upper-tUpper) - 1
	} else {
		s := newScaledChi(df)
		// Beyond widest, the interval is wider than the limits.
		widest := math.Inf(1)
		if t.Method == Exact && tLower+tUpper > 0 {
			widest = (lower + upper) / (tLower + tUpper)
		}
		p = s.owenQ(tLower, lower, widest) + s.owenQ(tUpper, upper, widest) - s.cdf(widest)
	}
	return min(max(p, 0), 1)
}

// Crossover checks its inputs and returns the power of a single-stage 2×2
// crossover of n subjects. An odd n is split as evenly as it can be.
func (t TOST) Crossover(cv float64, n int) (float64, error) {
	if err := t.Method.Validate(); err != nil {
		return 0, err
	}
	positive := analysis.Interval{1e-6, 1e3}
	switch {
	case !positive.Contains(cv):
		return 0, fmt.Errorf("the CV must be a fraction above 0, such as 0.25, not %g", cv)
	case !positive.Contains(t.Ratio):
		return 0, fmt.Errorf("the ratio must be a fraction above 0, such as 0.95, not %g", t.Ratio)
	case n < 3 || n > MaxN:
		return 0, fmt.Errorf("the number of subjects must be from 3 to %d, not %d", MaxN, n)
	case !positive.Contains(t.Limits[0]) || !positive.Contains(t.Limits[1]) || t.Limits[0] >= t.Limits[1]:
		return 0, fmt.Errorf("the limits must be above 0 and in rising order, not %g and %g", t.Limits[0], t.Limits[1])
	}
	for _, alpha := range t.Alpha {
		if !(analysis.Interval{1e-9, 0.5}).Contains(alpha) {
			return 0, fmt.Errorf("α must be above 0 and at most 0.5, not %g", alpha)
		}
	}
	se := math.Sqrt(analysis.Variance(cv) / 2 * (1/float64(n/2) + 1/float64(n-n/2)))
	return t.Power(se, float64(n-2)), nil
}
