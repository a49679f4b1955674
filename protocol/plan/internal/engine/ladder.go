package engine

import (
	"math"
	"math/bits"

	"twostage/analysis/power"
	"twostage/protocol"
	"twostage/protocol/plan/internal/numeric"
)

// exactSizes is the stage 2 below which every size is told apart. Larger ones
// are counted in bins at most 0.2% wide.
const exactSizes = 1 << exactBits

const exactBits = 11

// bin numbers the sizes of stage 2.
func bin(n2 int) int {
	shift := max(bits.Len(uint(n2))-exactBits, 0)
	return shift*exactSizes/4 + n2>>(shift+1)
}

// binSizes returns the first and the last size in a bin.
func binSizes(i int) (first, last int) {
	shift := max(i/(exactSizes/4)-1, 0)
	first = (i - shift*exactSizes/4) << (shift + 1)
	return first, first + 2<<shift - 2
}

// rung is a size of stage 2 with the stage-1 standard deviations that lead to
// it: those above the rung before, up to top.
type rung struct {
	top float64
	// n2 is the middle of the rung's bin.
	n2 int
	// t is the critical value of the pooled test.
	t float64
}

// ladder is the size of stage 2 as a step function of stage 1's standard
// deviation. Above the last rung the study is futile.
type ladder struct {
	rungs []rung
	// variances holds top² of the first rungs, each of which is a single size.
	variances []float64
	// A variance v lies on the rung starts[v·scale] or, seldom, just above it.
	starts []uint16
	scale  float64
}

func newLadder(r *Rule) *ladder {
	l := &ladder{}
	add := func(top float64, n2 int) {
		l.rungs = append(l.rungs, rung{top, n2, r.final.Exact(float64(r.n + n2 - 3))})
	}
	if r.sizes.most == 0 {
		return l
	}
	if r.design.Rule == protocol.GroupSequential {
		add(math.Inf(1), r.sizes.most)
		return l
	}
	largestSE := r.frontier()
	top := func(total int) float64 {
		total = min(total&^1, power.MaxN)
		return largestSE(float64(total-3)) * math.Sqrt(float64(total)/2)
	}
	l.rungs = make([]rung, 0, bin(r.sizes.most)-bin(r.sizes.least)+3)
	for first := r.sizes.least; first <= r.sizes.most; {
		_, last := binSizes(bin(first))
		// The floor and the cap gather many studies, so each has its own rung.
		if last = min(last, r.sizes.most-2); first == r.sizes.least || last < first {
			last = first
		}
		if last == r.sizes.most && r.sizes.trimmed {
			add(top(power.MaxN), last)
		} else {
			add(top(r.n+last), (first+last)/2)
		}
		first = last + 2
	}
	for _, step := range l.rungs {
		if step.n2 < exactSizes {
			l.variances = append(l.variances, step.top*step.top)
		}
	}
	l.index()
	return l
}

// index has many entries for each rung, so that find seldom mispredicts a branch.
func (l *ladder) index() {
	const perRung = 16
	last := len(l.variances) - 1
	if last < 0 {
		return
	}
	// A cap's rung is far wider than the rest.
	l.starts = make([]uint16, perRung*last+1)
	l.scale = float64(len(l.starts)) / l.variances[max(last-1, 0)]
	rung := 0
	for i := range l.starts {
		for l.variances[rung]*l.scale < float64(i) {
			rung++
		}
		l.starts[i] = uint16(rung)
	}
}

// frontier returns largestSE at α2 for any df. It is smooth in 1/df, so a few
// solutions serve all the larger samples.
func (r *Rule) frontier() func(df float64) float64 {
	const smoothDF, nodes = 40, 9
	var curve *numeric.Polynomial
	return func(df float64) float64 {
		if df < smoothDF {
			return r.largestSE(r.design.Alpha2, df)
		}
		if curve == nil {
			xs, ys := make([]float64, nodes), make([]float64, nodes)
			for i := range xs {
				xs[i] = numeric.Chebyshev(i, nodes) / smoothDF
				ys[i] = r.largestSE(r.design.Alpha2, 1/xs[i])
			}
			curve = new(numeric.Interpolate(xs, ys))
		}
		return curve.At(1 / df)
	}
}

// find returns the stage 2 of a variance, if it is on one of the first rungs.
func (l *ladder) find(variance float64) (n2 int, ok bool) {
	tops := l.variances
	if len(tops) == 0 || variance > tops[len(tops)-1] {
		return 0, false
	}
	i := int(l.starts[min(int(variance*l.scale), len(l.starts)-1)])
	for variance > tops[i] {
		i++
	}
	return l.rungs[0].n2 + 2*i, true
}
