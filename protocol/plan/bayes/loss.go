// Package bayes solves Hwang's Bayes stopping problem for bioequivalence
// (Statistica Sinica 1996): when is another subject worth its cost? The rule
// is a business aid. It controls no type I error and has no part in the
// regulatory decision.
//
// In standard form the true difference μ has the posterior N(y, s), rejecting
// bioequivalence costs 1, claiming it costs μ² or |μ|, and sampling until the
// posterior variance is s costs c/s.
package bayes

import (
	"fmt"
	"math"

	"twostage/protocol"
)

// Label must accompany the rule wherever it is shown.
const Label = "This Bayes stopping rule is a business aid. It has no part in the regulatory decision."

// Loss is how the cost of claiming bioequivalence grows with the true difference.
type Loss string

// The losses of Hwang's problems 1 and 2.
const (
	Quadratic Loss = "quadratic"
	Absolute  Loss = "absolute"
)

func (l Loss) validate() error {
	if l != Quadratic && l != Absolute {
		return &protocol.KeyError{Key: "loss", Problem: fmt.Sprintf("must be quadratic or absolute, not %q", string(l))}
	}
	return nil
}

// excess is the expected cost of claiming less that of rejecting (the paper's
// equations 2 and 7). It rises with |y| and with s.
func (l Loss) excess(y, s float64) float64 {
	if l == Quadratic {
		return y*y + s - 1
	}
	return math.Sqrt(2*s/math.Pi)*math.Exp(-y*y/(2*s)) + y*math.Erf(y/math.Sqrt(2*s)) - 1
}

// slope is the derivative of excess in y.
func (l Loss) slope(y, s float64) float64 {
	if l == Quadratic {
		return 2 * y
	}
	return math.Erf(y / math.Sqrt(2*s))
}

// lastClaim is the variance above which no mean makes a claim worth its risk.
func (l Loss) lastClaim() float64 {
	if l == Quadratic {
		return 1
	}
	return math.Pi / 2
}

// indifference is the y ≥ 0 at which claiming and rejecting cost the same.
func (l Loss) indifference(s float64) float64 {
	if s >= l.lastClaim() {
		return 0
	}
	// excess is convex, so Newton's method descends to the root from 1.
	y := 1.0
	for range 100 {
		step := l.excess(y, s) / l.slope(y, s)
		if step < 1e-15 {
			break
		}
		y -= step
	}
	return y
}

// thinBand gives the boundaries where the continuation region is too thin for
// the variance to change while the mean crosses it. The advantage of sampling
// is then a parabola of curvature 2c/s² on either side of the indifference
// curve, and the two must make up for the kink in the cost of stopping. For
// quadratic loss and s → 0 this is the paper's equation 8.
func (l Loss) thinBand(c, s float64) Point {
	y := l.indifference(s)
	if y == 0 {
		return Point{S: s}
	}
	half := l.slope(y, s) * s * s / (4 * c)
	return Point{S: s, Inner: y - half, Outer: y + half}
}
