package numeric

import "math"

// Chi is the distribution of an estimated standard deviation over the true
// one: √(χ²(df)/df).
type Chi struct {
	DF float64
	// Lo and Hi enclose all but 1e-8 of the mass.
	Lo, Hi float64
	// Sharpness is one over the scale on which the density changes.
	Sharpness float64
	logNorm   float64
}

// NewChi takes df ≥ 1.
func NewChi(df float64) Chi {
	const reach = 5.8
	lgamma, _ := math.Lgamma(df / 2)
	sharpness := math.Sqrt(2 * df)
	return Chi{
		DF: df, Sharpness: sharpness, logNorm: math.Ln2 + df/2*(math.Log(df/2)-1) - lgamma,
		Lo: max(0, 1-reach/sharpness), Hi: 1 + reach/sharpness*(1+0.3/math.Sqrt(df)),
	}
}

// Density takes x > 0.
func (c *Chi) Density(x float64) float64 {
	return math.Exp(c.logNorm + (c.DF-1)*math.Log(x) - c.DF*(x*x-1)/2)
}

// ChiTail is a close upper bound of the chance that a Chi exceeds x.
func ChiTail(df, x float64) float64 {
	e := x - 1
	if e <= 0 {
		return 1
	}
	// The signed root of the deviance df·(x² − 1 − 2 ln x), with a rational bound for the logarithm.
	return Phi(-e * math.Sqrt(df*(1+1/(1+2*e/3))))
}
