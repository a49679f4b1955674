package engine

import (
	"math"
	"slices"

	"twostage/analysis"
	"twostage/protocol/plan/internal/numeric"
)

// secondStage is the chance of passing the pooled test. Given a rung, it is
// smooth from one rung to the next, so that a few rungs stand for a long run.
func (q *quadrature) secondStage(cells []cell) float64 {
	// Small stages 2 differ too much from one another to be interpolated.
	const smoothN2 = 16
	var sum float64
	for len(cells) > 0 {
		run, first := 1, cells[0]
		if first.whole && first.onward > 0 && first.rung.n2 >= smoothN2 {
			for run < len(cells) && cells[run].whole && cells[run].rung.n2 < 3*first.rung.n2 {
				run++
			}
		}
		sum += q.passInRun(cells[:run])
		cells = cells[run:]
	}
	return sum
}

func (q *quadrature) passInRun(cells []cell) float64 {
	var onward, mass, sum float64
	for _, c := range cells {
		onward, mass = onward+c.onward, mass+c.mass
	}
	if onward < q.tolerance/100 {
		return 0
	}
	// A rare run needs its chance of passing to fewer digits.
	tolerance := min(q.tolerance/min(5*mass, 1), 0.01)
	first, last := &cells[0], &cells[len(cells)-1]
	n := 2
	for bound, span := 0.3, (last.to-first.from)*q.runSlope(first); bound > tolerance; n++ {
		bound *= max(span/4/math.Sqrt(float64(n)), 0.15)
		if n > len(cells) {
			break
		}
	}
	if 3*n > 2*len(cells) {
		for i := range cells {
			sum += q.passInCell(&cells[i], tolerance)
		}
		return sum
	}
	xs, ys, taken := make([]float64, n), make([]float64, n), -1
	for i := range n {
		taken = min(max(int(numeric.Chebyshev(i, n)*float64(len(cells))), taken+1), len(cells)-n+i)
		c := &cells[taken]
		xs[i], ys[i] = c.from, q.passInCell(c, tolerance)/c.mass
	}
	curve := numeric.Interpolate(xs, ys)
	for _, c := range cells {
		sum += c.mass * curve.At(c.from)
	}
	return sum
}

// runSlope is how fast the arguments of Φ change with x from that cell on. The
// pooled standard error falls as 1/x, because stage 2 grows.
func (q *quadrature) runSlope(c *cell) float64 {
	slope := q.steepest
	gain := math.Sqrt(1 + q.factor*float64(c.rung.n2)/2)
	for _, bound := range q.bounds {
		if margin := math.Abs(bound) * gain; margin < c.rung.t+6 {
			slope = max(slope, margin/c.to)
		}
	}
	return slope
}

// pooledTest is the final test in two independent standard normal variables: z,
// the pooled estimate, and d, the difference between the stages' estimates.
// All lengths are in true standard errors of the pooled estimate.
//
// With ss the residual sum of squares within the stages, over σ², the study
// passes if z lies at least √(k·(ss + d²)) inside the bounds. Stage 1's
// estimate is z + a·d.
type pooledTest struct {
	bounds analysis.Interval
	k, a   float64
	// room is the largest ss + d² at which the interval fits between the bounds.
	room float64
}

func (q *quadrature) passInCell(c *cell, tolerance float64) float64 {
	n2 := c.rung.n2
	ratio := q.factor * float64(n2) / 2
	gain := math.Sqrt(1 + ratio)
	test := pooledTest{
		bounds: analysis.Interval{q.bounds[0] * gain, q.bounds[1] * gain},
		k:      c.rung.t * c.rung.t / float64(q.n+n2-3), a: math.Sqrt(ratio),
	}
	half := (test.bounds[1] - test.bounds[0]) / 2
	test.room = half * half / test.k

	// The integrand ends where stage 1's sum of squares alone leaves no room.
	width, nodes := min(c.to, math.Sqrt(test.room/q.df))-c.from, c.nodes
	if width <= 0 {
		return 0
	}
	if span := width * q.chi.Sharpness; len(nodes) > 3 {
		// Where the room runs out, the integrand is less smooth than a normal curve.
		nodes = numeric.Rule(1.2*math.Hypot(span, min(width*max(q.steepest, c.rung.t), 12)), q.tolerance)
	}
	var sum float64
	for _, node := range nodes {
		x := c.from + width*node.X
		density := q.chi.Density(x)
		local := tolerance
		if len(nodes) > 3 {
			local = min(q.tolerance/min(5*density/q.chi.Sharpness, 1), 0.01)
		}
		hopeful := overlap(shrunk(q.keepCI, -q.tNominal*x), q.pe)
		parts := [2]analysis.Interval{hopeful}
		if passing := shrunk(q.bounds, q.tFirst*x); passing[0] < passing[1] {
			parts[0] = overlap(hopeful, analysis.Interval{math.Inf(-1), passing[0]})
			parts[1] = overlap(hopeful, analysis.Interval{passing[1], math.Inf(1)})
		}
		for _, part := range parts {
			if chance(part) > local/10 {
				sum += node.W * density * test.overStage2(analysis.Interval{part[0] * gain, part[1] * gain}, q.df*x*x, n2-2, local)
			}
		}
	}
	return width * sum
}

// overStage2 is the chance that stage 1's estimate lies in the interval and
// the pooled test passes, given stage 1's sum of squares. Stage 2's has df
// degrees of freedom.
func (p *pooledTest) overStage2(first analysis.Interval, ss1 float64, df int, tolerance float64) float64 {
	if df == 0 {
		return p.given(first, ss1, tolerance)
	}
	var sum float64
	k := float64(df)
	end := math.Sqrt((p.room - ss1) / k)
	if n := p.laguerreNodes(ss1, k, tolerance); n > 0 && numeric.ChiTail(k+1, end*math.Sqrt(k/(k+1))) < 10*tolerance {
		for _, node := range numeric.ChiSquareRule(df, n) {
			sum += node.W * p.given(first, ss1+node.X, tolerance/min(3*node.W, 1))
		}
		return sum
	}
	chi := numeric.NewChi(k)
	width := min(end, chi.Hi) - chi.Lo
	if width <= 0 {
		return 0
	}
	span := math.Hypot(width*chi.Sharpness, min(width*math.Sqrt(p.k*k), 12))
	// The integrand vanishes as a power 3/2 at the end. Nodes in the square
	// root of the distance from there make it smooth.
	for _, node := range numeric.Rule(1.4*span+1, tolerance) {
		x := chi.Lo + width*(1-node.X*node.X)
		if weight := 2 * width * node.X * node.W * chi.Density(x); weight > tolerance/30 {
			sum += weight * p.given(first, ss1+k*x*x, tolerance/min(5*weight, 1))
		}
	}
	return sum
}

// laguerreNodes is how many nodes a χ² rule needs, or 0 where it would converge slowly.
func (p *pooledTest) laguerreNodes(ss1, df, tolerance float64) int {
	const most = 10
	ss := ss1 + df + 1
	bound := 0.1
	for n := 1; n <= most; n++ {
		// One term is the curvature of Φ, the other that of the square root.
		spread := df/2 + float64(n-1)
		bound *= spread * (p.k/(2*ss) + float64(n)/(ss*ss))
		if bound < tolerance {
			return n
		}
	}
	return 0
}

// given is the chance that stage 1's estimate lies in the interval and the
// pooled test passes, given ss. For each d that is an interval of z.
func (p *pooledTest) given(first analysis.Interval, ss, tolerance float64) float64 {
	if ss >= p.room {
		return 0
	}
	reach := reachOf(tolerance)
	end := min(reach, math.Sqrt(p.room-ss))
	from, to := max(-end, (first[0]-reach)/p.a), min(end, (first[1]+reach)/p.a)
	if from >= to {
		return 0
	}
	// The integrand has a kink wherever an end of first meets an end of the
	// passing interval: gap − a·d = ±√(k·(ss + d²)).
	var buffer [10]float64
	cuts := append(buffer[:0], to)
	lead := p.a*p.a - p.k
	for _, edge := range first {
		if math.IsInf(edge, 0) {
			continue
		}
		for side, bound := range p.bounds {
			gap := edge - bound
			square := p.k * (gap*gap + lead*ss)
			if square < 0 {
				continue
			}
			big := p.a*gap + math.Copysign(math.Sqrt(square), gap)
			for _, d := range [2]float64{big / lead, (gap*gap - p.k*ss) / big} {
				if d > from && d < to && (gap > p.a*d) == (side == 0) {
					cuts = append(cuts, d)
				}
			}
		}
	}
	slices.Sort(cuts)
	var sum float64
	for _, cut := range cuts {
		sum += p.piece(first, ss, from, cut, tolerance)
		from = cut
	}
	return sum
}

// reachOf is a normal deviate whose tail is well below the tolerance.
func reachOf(tolerance float64) float64 {
	exponent := int(math.Float64bits(tolerance)>>52) - 1023
	return math.Sqrt(max(float64(-exponent)*2*math.Ln2, 9))
}

// piece integrates over a stretch of d without a kink.
func (p *pooledTest) piece(first analysis.Interval, ss, from, to, tolerance float64) float64 {
	width, middle := to-from, (from+to)/2
	half := math.Sqrt(p.k * (ss + middle*middle))
	passing, shifted := shrunk(p.bounds, half), analysis.Interval{first[0] - p.a*middle, first[1] - p.a*middle}
	if both := overlap(passing, shifted); both[0] >= both[1] {
		return 0
	}
	// Either end of z is start + line·d + curve·half.
	lo, loLine, loCurve := p.bounds[0], 0.0, 1.0
	hi, hiLine, hiCurve := p.bounds[1], 0.0, -1.0
	sharpness := 1 + p.k + 2/ss
	if shifted[0] > passing[0] {
		lo, loLine, loCurve = first[0], -p.a, 0
	}
	if shifted[1] < passing[1] {
		hi, hiLine, hiCurve = first[1], -p.a, 0
	}
	if loLine+hiLine != 0 {
		sharpness += p.a * p.a
	}
	if from*to > 0 {
		// A piece in the tail needs fewer digits.
		tolerance /= min(5*numeric.Bell(min(math.Abs(from), math.Abs(to))), 1)
	}
	var sum float64
	for _, node := range numeric.Rule(width*math.Sqrt(min(sharpness, 1e3)), tolerance) {
		d := from + width*node.X
		half := math.Sqrt(p.k * (ss + d*d))
		sum += node.W * numeric.Bell(d) * (numeric.Phi(hi+hiLine*d+hiCurve*half) - numeric.Phi(lo+loLine*d+loCurve*half))
	}
	return width * sum
}
