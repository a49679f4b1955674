package power

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
)

// reach is how many standard deviations of a normal curve matter: 1 − Φ(7.5) < 1e-13.
const reach = 7.5

// legendre is the Gauss–Legendre rule on [0, 1].
var legendre = func() (rule struct{ x, w [48]float64 }) {
	quad.Legendre{}.FixedLocations(rule.x[:], rule.w[:], 0, 1)
	return rule
}()

// scaledChi is the distribution of an estimated standard error over the true
// one: √(χ²(df)/df).
type scaledChi struct {
	df, logNorm float64
	// lo and hi enclose all the mass that matters.
	lo, hi float64
}

func newScaledChi(df float64) scaledChi {
	lgamma, _ := math.Lgamma(df / 2)
	// χ is 1-Lipschitz in normal variables, so its tails about √df are no
	// heavier than a normal's; they approach N(√df, 1/2) as df grows.
	spread := reach / math.Sqrt(2*df)
	return scaledChi{
		df: df, logNorm: math.Ln2 + df/2*(math.Log(df/2)-1) - lgamma,
		lo: max(0, 1-spread), hi: 1 + spread*(1+0.3/math.Sqrt(df)),
	}
}

func (s scaledChi) cdf(x float64) float64 {
	switch {
	case x <= s.lo:
		return 0
	case x >= s.hi:
		return 1
	}
	return mathext.GammaIncReg(s.df/2, s.df*x*x/2)
}

// owenQ is Owen's Q function, ∫ Φ(delta − t·x) over x from 0 to end under the
// distribution. With an infinite end it is the upper tail of a noncentral t.
// gonum's NoncentralT.CDF is no substitute: it flips from 1 to 0 at large
// noncentralities.
func (s scaledChi) owenQ(t, delta, end float64) float64 {
	switch {
	case t < 0:
		return s.cdf(end) - s.owenQ(-t, -delta, end)
	case t == 0:
		return phi(delta) * s.cdf(end)
	}
	// Φ is 1 below from and 0 above to.
	from := min(max((delta-reach)/t, s.lo), end)
	to := min((delta+reach)/t, s.hi, end)
	if to <= from {
		return s.cdf(from)
	}
	// x = u² smooths the density at 0, where df is small and not whole.
	start, width := math.Sqrt(from), math.Sqrt(to)-math.Sqrt(from)
	var sum float64
	for i, node := range legendre.x {
		u := start + width*node
		x := u * u
		sum += legendre.w[i] * phi(delta-t*x) * math.Exp(s.logNorm+(s.df-0.5)*math.Log(x)-s.df*(x*x-1)/2)
	}
	return s.cdf(from) + 2*width*sum
}

func phi(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
