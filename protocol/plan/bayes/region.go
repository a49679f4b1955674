package bayes

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"twostage/protocol"
)

// Point holds the boundaries at the posterior variance S, in standard form.
// Sampling goes on while Inner < |y| < Outer; an Inner of 0 includes y = 0.
// Nearer to 0 the rule claims bioequivalence, further out it rejects. Both are
// 0 where it rejects at any y.
type Point struct {
	S     float64 `json:"s"`
	Inner float64 `json:"inner"`
	Outer float64 `json:"outer"`
}

// The standard problems that can be solved.
const (
	minCost, maxCost = 1e-8, 1e8
	minS, maxS       = 1e-12, 1e4
)

const (
	// thinCost is the c from which the region is a thin band at every s.
	thinCost = 5
	// A phase has at least bandPoints across the region and, while s doubles,
	// some stepsPerS steps. It ends when half as fine a grid would have those too.
	bandPoints = 20
	stepsPerS  = 3000
	// block is the number of steps whose boundaries are averaged into one
	// point, which removes the ripple of a boundary crossing the grid.
	block = 16
	// overlap is the number of blocks that a coarser phase gets to settle.
	overlap = 2
)

// region is the solution of one standard problem up to some variance.
type region struct {
	loss Loss
	c    float64
	// points rise in S. Below the first the band is thin.
	points []Point
}

// Boundaries solves the standard problem with sampling cost c in continuous
// time, and returns its boundaries at each posterior variance.
func Boundaries(ctx context.Context, loss Loss, c float64, variances []float64) ([]Point, error) {
	faults := []error{loss.validate(), checkRange("c", c, minCost, maxCost, "")}
	if len(variances) == 0 {
		faults = append(faults, &protocol.KeyError{Key: "s", Problem: "name at least one posterior variance"})
	}
	for _, s := range variances {
		faults = append(faults, checkRange("s", s, minS, maxS, ""))
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	r, err := induce(ctx, loss, c, slices.Max(variances), nil)
	if err != nil {
		return nil, err
	}
	points := make([]Point, len(variances))
	for i, s := range variances {
		points[i] = r.at(s)
	}
	return points, nil
}

func checkRange(key string, x, lo, hi float64, aside string) error {
	if lo <= x && x <= hi {
		return nil
	}
	return &protocol.KeyError{Key: key, Problem: fmt.Sprintf("must be from %g to %g%s, not %g", lo, hi, aside, x)}
}

// induce runs the backward induction in phases, up to the variance end.
func induce(ctx context.Context, loss Loss, c, end float64, progress func(done float64)) (region, error) {
	r := region{loss: loss, c: c}
	// At start the squared width of the band is at most s/250. The
	// walk leaves it so soon that a forced stop a little later has no effect.
	start := math.Cbrt(math.Pow(2*c/loss.slope(1, minS), 2) / 250)
	if c >= thinCost || end <= start {
		return r, ctx.Err()
	}
	thin := loss.thinBand(c, start)
	width := thin.Outer - thin.Inner
	g := newGrid(loss, c, start-4*width*width, width/(1.5*bandPoints))
	for g.s < start {
		g.step()
	}
	r.points = append(r.points, thin)
	// Where the region closes, no grid has bandPoints across it.
	finest := 1e-3 / max(c, 1)
	for r.points[len(r.points)-1].S < end && !g.closed() {
		if err := ctx.Err(); err != nil {
			return region{}, err
		}
		if progress != nil && len(r.points)%256 == 0 {
			progress(min(math.Log(g.s/start)/math.Log(end/start), 1))
		}
		r.record(g)
		switch across := len(g.advantage); {
		case across > 2*bandPoints+4 && 4*g.h*g.h*stepsPerS < g.s:
			coarse := g.coarser()
			for range overlap * block {
				coarse.step()
			}
			for range 4 * overlap {
				r.record(g)
			}
			g = coarse
		case across < bandPoints && g.h > finest:
			g = g.finer()
		}
	}
	if g.closed() {
		r.points = append(r.points, Point{S: g.s + g.h*g.h})
	}
	return r, nil
}

// record advances the grid by one block and notes its mean boundaries.
func (r *region) record(g *grid) {
	var mean Point
	for range block {
		g.step()
		p := g.boundaries()
		mean = Point{S: mean.S + p.S/block, Inner: mean.Inner + p.Inner/block, Outer: mean.Outer + p.Outer/block}
	}
	r.points = append(r.points, mean)
}

// at interpolates the boundaries; s is at most the end of the induction.
func (r region) at(s float64) Point {
	i := sort.Search(len(r.points), func(i int) bool { return r.points[i].S >= s })
	switch i {
	case 0:
		return r.loss.thinBand(r.c, s)
	case len(r.points):
		return Point{S: s}
	}
	a, b := r.points[i-1], r.points[i]
	share := (s - a.S) / (b.S - a.S)
	return Point{S: s, Inner: a.Inner + share*(b.Inner-a.Inner), Outer: a.Outer + share*(b.Outer-a.Outer)}
}

// overshoot is −ζ(1/2)/√(2π): by how many standard deviations of one step a
// normal random walk passes a boundary (Chernoff, Ann Math Statist 1965;36:55).
const overshoot = 0.5826

// discrete narrows the boundaries at s for a study whose next look, if it goes
// on, is at the variance next.
func (r region) discrete(s, next float64) Point {
	p, shift, even := r.at(s), overshoot*math.Sqrt(s-next), r.loss.indifference(s)
	p.Outer = max(p.Outer-shift, even)
	if p.Inner > 0 || p.Outer == even {
		p.Inner = min(p.Inner+shift, even)
	}
	return p
}
