package analysis

import "testing"

func TestParallelAgreesWithR(t *testing.T) { checkAgainstR(t, Parallel) }

// Satterthwaite's df is n − 2 for equal groups and variances, and that of the
// one group that varies where the other does not.
func TestWelchAtItsExtremes(t *testing.T) {
	equal := ParallelEstimate(Welch, 0, [2]int{9, 9}, [2]float64{0.18, 0.18})
	near(t, "df", equal.DF, 16, 1e-12)
	near(t, "SE", equal.SE, 0.2, 1e-12)
	constant := ParallelEstimate(Welch, 0, [2]int{4, 30}, [2]float64{0.16, 0})
	near(t, "df", constant.DF, 3, 1e-12)
	near(t, "SE", constant.SE, 0.2, 1e-12)
}
