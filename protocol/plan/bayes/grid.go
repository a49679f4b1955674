package bayes

import "math"

// grid is one layer of the backward induction for a random walk with steps ±h
// in y and h² in s (the paper's equations 3 and 4).
//
// It holds the advantage of the best rule over stopping at once, not the risk
// itself. The advantage is 0 outside the continuation region, so only that
// band is stored, and nothing of the size of c/s is ever subtracted.
type grid struct {
	loss    Loss
	c, s, h float64
	// advantage[i] belongs to y = (first + i)·h ≥ 0. Both ends are positive.
	first            int
	advantage, spare []float64
	// kink is the last index at which a claim is cheaper than rejecting, or -1.
	kink int
}

// newGrid starts the induction: at variance s, the study must stop.
func newGrid(loss Loss, c, s, h float64) *grid {
	kink := int(loss.indifference(s) / h)
	return &grid{loss: loss, c: c, s: s, h: h, first: kink, kink: kink}
}

func (g *grid) at(j int) float64 {
	if i := max(j, -j) - g.first; i >= 0 && i < len(g.advantage) {
		return g.advantage[i]
	}
	return 0
}

func (g *grid) excess(j int) float64 { return g.loss.excess(float64(j)*g.h, g.s) }

// stepCost is the cost of sampling from variance s + h² down to s.
func (g *grid) stepCost() float64 { return g.c * g.h * g.h / (g.s * (g.s + g.h*g.h)) }

// closed reports that sampling pays at no mean, now or at any larger variance.
func (g *grid) closed() bool { return len(g.advantage) == 0 && g.kink < 0 }

// step moves one layer back in time, to the variance s + h².
func (g *grid) step() {
	// The costs of claiming and of rejecting are both martingales, so a step
	// gains something only where it can change which is cheaper.
	var below float64
	for ; g.kink >= 0; g.kink-- {
		if below = g.excess(g.kink); below < 0 {
			break
		}
	}
	lo, hi := max(g.first-1, 0), g.first+len(g.advantage)
	if g.kink >= 0 {
		lo, hi = min(lo, g.kink), max(hi, g.kink+1)
	}
	cost, next := g.stepCost(), g.spare[:0]
	for j := lo; j <= hi; j++ {
		next = append(next, (g.at(j-1)+g.at(j+1))/2-cost)
	}
	if g.kink > 0 {
		next[g.kink-lo] += min(-g.excess(g.kink-1), g.excess(g.kink+1)) / 2
	}
	if g.kink >= 0 {
		next[g.kink+1-lo] += min(-below, g.excess(g.kink+2)) / 2
	}
	g.s += g.h * g.h
	g.spare = g.advantage
	g.keep(lo, next)
}

// keep stores the positive part of values, which start at index first.
func (g *grid) keep(first int, values []float64) {
	from, to := 0, len(values)
	for from < to && values[from] <= 0 {
		from++
	}
	for from < to && values[to-1] <= 0 {
		to--
	}
	for i, v := range values[from:to] {
		values[i] = max(v, 0)
	}
	g.first, g.advantage = first+from, values[:to-from]
	if from == to {
		g.first = max(g.kink, 0)
	}
}

// coarser returns the same layer on every other point.
func (g *grid) coarser() *grid {
	out := &grid{loss: g.loss, c: g.c, s: g.s, h: 2 * g.h, kink: g.kink >> 1}
	var values []float64
	for j := g.first / 2; 2*j < g.first+len(g.advantage); j++ {
		values = append(values, g.at(2*j))
	}
	out.keep(g.first/2, values)
	return out
}

// finer returns the next layer on twice as many points. The new ones are
// reached by the four-valued step of the paper's equation 5, which has the
// mean and variance of the usual one.
func (g *grid) finer() *grid {
	type move struct {
		halves int
		p      float64
	}
	moves := [2][]move{
		{{-2, 0.5}, {2, 0.5}},
		{{-3, 3.0 / 16}, {-1, 5.0 / 16}, {1, 5.0 / 16}, {3, 3.0 / 16}},
	}
	out := &grid{loss: g.loss, c: g.c, s: g.s + g.h*g.h, h: g.h / 2, kink: 2*g.kink + 1}
	first := max(2*g.first-4, 0)
	var values []float64
	for j := first; j <= 2*(g.first+len(g.advantage))+2; j++ {
		var mean, later float64
		for _, m := range moves[j&1] {
			to := (j + m.halves) / 2
			excess := g.excess(to)
			mean += m.p * excess
			later += m.p * (g.at(to) - min(excess, 0))
		}
		values = append(values, min(mean, 0)+later-g.stepCost())
	}
	out.keep(first, values)
	return out
}

// boundaries reads the layer's boundaries, corrected to continuous time.
func (g *grid) boundaries() Point {
	n := len(g.advantage)
	if n == 0 {
		y := g.loss.indifference(g.s)
		return Point{S: g.s, Inner: y, Outer: y}
	}
	last := g.first + n - 1
	p := Point{S: g.s, Outer: (float64(last+1) - inset(g.at(last), g.at(last-1))) * g.h}
	if g.first > 0 {
		p.Inner = max(float64(g.first-1)+inset(g.at(g.first), g.at(g.first+1)), 0) * g.h
	}
	return p
}

// inset is the continuity correction, in grid steps from the first stopping
// point towards the continuation region. Near a boundary the walk's advantage
// is a parabola with its vertex on the boundary of the continuous problem;
// that parabola is 0 at the stopping point, and near and far at the next two.
func inset(near, far float64) float64 {
	curvature := far - 2*near
	if curvature <= 0 {
		return 0
	}
	return math.Max((far-4*near)/(2*curvature), -1)
}
