package power

import (
	"fmt"
	"testing"

	"twostage/analysis"
)

// The expected values are from PowerTOST 1.5-7's sampleN.TOST.
func TestSampleSizeAgreesWithPowerTOST(t *testing.T) {
	for _, c := range []struct {
		method                          Method
		alpha, ratio, cv, target, lower float64
		n                               int
		power                           float64
	}{
		{Exact, 0.05, 0.95, 0.2, 0.8, 0.8, 20, 0.834680190857},
		{Exact, 0.05, 0.95, 0.3, 0.9, 0.8, 52, 0.901965203551},
		{Noncentral, 0.0294, 0.9, 0.55, 0.8, 0.8, 288, 0.802630381516},
		{Shifted, 0.0294, 0.95, 0.182, 0.8, 0.8, 20, 0.826985146256},
		{Exact, 0.05, 1, 0.03, 0.8, 0.8, 4, 0.999951892106},
		{Exact, 0.05, 0.975, 0.1, 0.8, 0.9, 22, 0.817022181511},
		{Exact, 0.01, 1.2, 0.8, 0.95, 0.8, 9366, 0.950002179136},
		{Shifted, 0.05, 1.24, 0.4, 0.8, 0.8, 28448, 0.800003202723},
		{Exact, 0.2, 1.05, 0.15, 0.5, 0.8, 4, 0.671762049848},
	} {
		test := tost(c.method, c.alpha, c.ratio)
		test.Limits = analysis.Interval{c.lower, 1 / c.lower}
		n, power := test.SampleSize(c.target, Balanced(analysis.Variance(c.cv), 2))
		near(t, fmt.Sprint("n of ", c), float64(n), float64(c.n), 0)
		near(t, fmt.Sprint("power of ", c), power, c.power, 1e-7)
	}
	for i, want := range []int{8, 12, 20, 28, 40, 52, 66, 82, 98, 116} {
		cv := 0.10 + 0.05*float64(i)
		if n, _ := tost(Exact, 0.05, 0.95).SampleSize(0.8, Balanced(analysis.Variance(cv), 2)); n != want {
			t.Errorf("CV %.2f needs %d subjects, want %d", cv, n, want)
		}
	}
}

// Low targets and unequal levels, as a combination test asks for, are where
// exact power does not rise with n. The expected size is found by counting up.
func TestSampleSizeIsTheSmallest(t *testing.T) {
	for _, alpha := range [][2]float64{{0.0294, 0.0294}, {0.3, 0.004}, {0.02, 0.95}, {0.45, 0.45}} {
		for _, cv := range []float64{0.1, 0.35, 0.7} {
			for _, target := range []float64{0.002, 0.02, 0.1, 0.6} {
				test, precision := tost(Exact, 0, 0.95), Balanced(analysis.Variance(cv), 2)
				test.Alpha = alpha
				want := 4
				for test.Power(precision(want)) < target {
					want += 2
				}
				if n, _ := test.SampleSize(target, precision); n != want {
					t.Errorf("α %v, CV %g, target %g: got %d, want %d", alpha, cv, target, n, want)
				}
			}
		}
	}
}

func TestSampleSizeOutOfReach(t *testing.T) {
	for _, ratio := range []float64{0.7, 0.8, 1.25, 1.2499} {
		if n, power := tost(Exact, 0.05, ratio).SampleSize(0.8, Balanced(0.09, 2)); n != 0 || power != 0 {
			t.Errorf("the ratio %g gave %d subjects and the power %g", ratio, n, power)
		}
	}
}
