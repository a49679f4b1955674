package bayes

import (
	"math"
	"testing"
)

// The expected values are from the paper's equations 4 and 5 as printed: the
// risk itself, on the whole y axis.
func TestGridSolvesThePapersRecursion(t *testing.T) {
	const c, start, h, size, steps = 0.1, 0.2, 0.02, 400, 500
	stop := func(y, s float64) float64 { return c/s + min(0, y*y+s-1) }
	risk := make([]float64, size)
	for j := range risk {
		risk[j] = stop(float64(j)*h, start)
	}
	at := func(j int) float64 { return risk[min(max(j, -j), size-1)] }
	g := newGrid(Quadratic, c, start, h)
	for range steps {
		g.step()
		next := make([]float64, size)
		for j := range next {
			next[j] = min(stop(float64(j)*h, g.s), (at(j-1)+at(j+1))/2)
		}
		risk = next
	}
	coarse, fine := g.coarser(), g.finer()
	for j := range size / 2 {
		near(t, "advantage", g.at(j), stop(float64(j)*h, g.s)-risk[j], 1e-12)
		near(t, "coarser advantage", coarse.at(j), g.at(2*j), 0)
		later := (at(j/2-1) + at(j/2+1)) / 2
		if j%2 == 1 {
			later = 5.0/16*(at(j/2)+at(j/2+1)) + 3.0/16*(at(j/2-1)+at(j/2+2))
		}
		near(t, "finer advantage", fine.at(j), max(stop(float64(j)*h/2, fine.s)-later, 0), 1e-12)
	}
	if g.at(50) < 0.01 {
		t.Errorf("the advantage at y = 1 is %g, so nothing was compared", g.at(50))
	}
}

// With the correction, a grid agrees with one eight times as fine to a small
// part of its step; without it, it would be off by up to a whole step.
func TestContinuityCorrection(t *testing.T) {
	const coarseStep = 0.04
	boundaries := func(h float64) Point {
		g := newGrid(Quadratic, 0.1, 0.08, h)
		for range int(math.Round(0.32 / (h * h))) {
			g.step()
		}
		return g.boundaries()
	}
	coarse, fine := boundaries(coarseStep), boundaries(coarseStep/8)
	near(t, "inner", coarse.Inner, fine.Inner, coarseStep/5)
	near(t, "outer", coarse.Outer, fine.Outer, coarseStep/5)
}
