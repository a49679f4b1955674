package power

import (
	"math"
	"sort"
)

// MaxN is the largest sample size that is searched. A power that needs more
// counts as out of reach.
const MaxN = 1_000_000

// Precision gives the standard error of ln(T/R) and its degrees of freedom in
// a balanced trial of n subjects.
type Precision func(n int) (se, df float64)

// Balanced is the precision of a crossover with within-subject variance mse
// whose model spends lost degrees of freedom: 2 for one stage, 3 pooled.
func Balanced(mse float64, lost int) Precision {
	return func(n int) (se, df float64) { return math.Sqrt(2 * mse / float64(n)), float64(n - lost) }
}

// SampleSize returns the smallest even n ≥ 4 whose power reaches the target,
// and that power. It returns 0 where no n up to MaxN does, as for a ratio on
// or outside the limits.
func (t TOST) SampleSize(target float64, precision Precision) (n int, power float64) {
	if t.Ratio <= t.Limits[0] || t.Ratio >= t.Limits[1] {
		return 0, 0
	}
	at := func(n int) float64 { return t.Power(precision(n)) }
	// Exact power can dip before it rises with n, but only once and from its
	// start, so if 4 falls short the sizes that suffice are all the larger ones.
	short, enough := 2, 4
	for at(enough) < target {
		if enough == MaxN {
			return 0, 0
		}
		short, enough = enough, min(2*enough, MaxN)
	}
	n = short + 2 + 2*sort.Search((enough-short)/2-1, func(i int) bool { return at(short+2+2*i) >= target })
	return n, at(n)
}
