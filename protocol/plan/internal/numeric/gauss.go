package numeric

import (
	"math"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"
)

// Node is a point of a quadrature rule and its weight.
type Node struct{ X, W float64 }

const (
	// widestPanel is the largest span that one Gauss–Legendre rule covers.
	widestPanel = 16
	mostNodes   = 48
)

var legendreRules [mostNodes + 1]atomic.Pointer[[]Node]

// legendre is the Gauss–Legendre rule of n nodes on [0, 1], by Newton's method.
// gonum 0.17's quad.Legendre is no substitute: its 26 weights sum to 0.989.
func legendre(n int) []Node {
	if rule := legendreRules[n].Load(); rule != nil {
		return *rule
	}
	rule := make([]Node, n)
	for i := range rule {
		x, slope := -math.Cos(math.Pi*(float64(i)+0.75)/(float64(n)+0.5)), 0.0
		for range 6 {
			p, before := x, 1.0
			for k := 1.0; k < float64(n); k++ {
				p, before = ((2*k+1)*x*p-k*before)/(k+1), p
			}
			slope = float64(n) * (x*p - before) / (x*x - 1)
			x -= p / slope
		}
		rule[i] = Node{(1 + x) / 2, 1 / ((1 - x*x) * slope * slope)}
	}
	legendreRules[n].Store(&rule)
	return rule
}

// Rule returns nodes on [0, 1] that integrate, to about the tolerance, a
// function as smooth as a normal density over span standard deviations.
//
// The 2n-th derivative of that density is at most 0.4·(2n − 1)!!, which makes
// the error of n Gauss–Legendre nodes about 0.6·span·(span²/32)ⁿ/n!.
func Rule(span, tolerance float64) []Node {
	if span > widestPanel {
		return composite(span, tolerance)
	}
	ratio := span * span / 32
	n, bound := 1, 0.6*span*ratio
	for bound > tolerance && n < mostNodes {
		n++
		bound *= ratio
		tolerance *= float64(n)
	}
	return legendre(n)
}

func composite(span, tolerance float64) []Node {
	const mostPanels = 64
	panels := min(math.Ceil(span/widestPanel), mostPanels)
	panel := Rule(min(span/panels, widestPanel), tolerance)
	rule := make([]Node, 0, int(panels)*len(panel))
	for i := range int(panels) {
		for _, node := range panel {
			rule = append(rule, Node{(float64(i) + node.X) / panels, node.W / panels})
		}
	}
	return rule
}

var chiSquareRules = struct {
	sync.RWMutex
	byShape map[[2]int][]Node
}{byShape: map[[2]int][]Node{}}

// ChiSquareRule is the Gauss rule of n nodes whose weight is the χ² density:
// the generalised Gauss–Laguerre rule, found after Golub and Welsch.
func ChiSquareRule(df, n int) []Node {
	key := [2]int{df, n}
	chiSquareRules.RLock()
	rule := chiSquareRules.byShape[key]
	chiSquareRules.RUnlock()
	if rule != nil {
		return rule
	}
	jacobi := mat.NewSymDense(n, nil)
	for i := range n {
		jacobi.SetSym(i, i, float64(4*i+df))
		if i > 0 {
			jacobi.SetSym(i-1, i, math.Sqrt(float64(2*i*(2*i+df-2))))
		}
	}
	// The QL iteration converges for every finite symmetric matrix.
	var eigen mat.EigenSym
	eigen.Factorize(jacobi, true)
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i, x := range eigen.Values(nil) {
		rule = append(rule, Node{x, vectors.At(0, i) * vectors.At(0, i)})
	}
	chiSquareRules.Lock()
	defer chiSquareRules.Unlock()
	chiSquareRules.byShape[key] = rule
	return rule
}

// Polynomial passes through given points, in Newton's form.
type Polynomial struct{ xs, coefficients []float64 }

// Interpolate takes over both slices. The xs are distinct.
func Interpolate(xs, ys []float64) Polynomial {
	for order := 1; order < len(xs); order++ {
		for i := len(xs) - 1; i >= order; i-- {
			ys[i] = (ys[i] - ys[i-1]) / (xs[i] - xs[i-order])
		}
	}
	return Polynomial{xs, ys}
}

// At evaluates the polynomial.
func (p Polynomial) At(x float64) float64 {
	var y float64
	for i := len(p.xs) - 1; i >= 0; i-- {
		y = y*(x-p.xs[i]) + p.coefficients[i]
	}
	return y
}

// Chebyshev is the i-th of the n points in (0, 1) that suit interpolation.
func Chebyshev(i, n int) float64 { return (1 - math.Cos(math.Pi*(float64(i)+0.5)/float64(n))) / 2 }

// Table is a smooth function on [0, 1] as piecewise cubics.
type Table []cubic

// Tabulate calls f at steps + 1 even points, for at least three steps.
func Tabulate(steps int, f func(float64) float64) Table {
	y := make([]float64, steps+3)
	for i := range steps + 1 {
		y[i+1] = f(float64(i) / float64(steps))
	}
	// One value beyond each end continues the cubic through the last four.
	y[0] = 4*y[1] - 6*y[2] + 4*y[3] - y[4]
	y[steps+2] = 4*y[steps+1] - 6*y[steps] + 4*y[steps-1] - y[steps-2]
	table := make(Table, steps)
	for i := range table {
		a, b, c, d := y[i], y[i+1], y[i+2], y[i+3]
		table[i] = cubic{b, c - a/3 - b/2 - d/6, (a+c)/2 - b, (d-a)/6 + (b-c)/2}
	}
	return table
}

// At evaluates the function at x ≥ 0.
func (t Table) At(x float64) float64 {
	x *= float64(len(t))
	i := min(int(x), len(t)-1)
	return t[i].at(x - float64(i))
}
