package numeric

import (
	"math"

	"twostage/analysis/power"
)

// TOST is power.TOST reduced to numbers, for a simulation that must size a
// stage 2 in a fraction of a microsecond.
type TOST struct {
	Method power.Method
	DF     float64
	// Critical holds the critical t of the two tests, and Margin the distances
	// from the true ln ratio to their limits, in standard errors.
	Critical, Margin [2]float64
}

// Reaches reports whether the power is at least the target. An approximation
// with a known error settles all but the close cases.
func (t *TOST) Reaches(target float64) bool {
	lo, hi := t.bounds()
	if lo >= target || hi < target {
		return lo >= target
	}
	return t.Power() >= target
}

// bounds encloses Power. Each one-sided power is the chance that Z + t·X lies
// below a margin, with X a Chi, which an Edgeworth series gives well.
func (t *TOST) bounds() (lo, hi float64) {
	u := 1 / t.DF
	mean := 1 + u*(-1.0/4+u*(1.0/32+u*(5.0/128+u*(-21.0/2048-u*0.012))))
	variance := 1 - mean*mean
	third := mean * (u - 2*variance)
	p, doubt := -1.0, 1e-7+0.004*u*u*u*u
	for i, slope := range t.Critical {
		margin := t.Margin[i]
		if t.Method == power.Shifted {
			margin, slope = 0, slope-margin
		}
		scale := 1 / math.Sqrt(1+slope*slope*variance)
		x := (margin - slope*mean) * scale
		slope *= scale
		p += Phi(x) - Bell(x)*(x*x-1)*slope*slope*slope*third*(1.0/6)
		share := slope * slope * variance
		doubt += u * share * (0.05*share*(share+u) + 0.01*u*u*u)
	}
	lo, hi = p-doubt, p+doubt
	if sum := t.Critical[0] + t.Critical[1]; t.Method == power.Exact && sum > 0 {
		hi += ChiTail(t.DF, (t.Margin[0]+t.Margin[1])/sum)
	}
	return lo, hi
}

// Power is right to about 1e-6. Under the approximate methods it can be negative.
func (t *TOST) Power() float64 {
	chi := NewChi(t.DF)
	end := chi.Hi
	if sum := t.Critical[0] + t.Critical[1]; t.Method == power.Exact && sum > 0 {
		end = min(end, (t.Margin[0]+t.Margin[1])/sum)
		return expect(&chi, end, max(math.Abs(t.Critical[0]), math.Abs(t.Critical[1])), func(x float64) float64 {
			return Phi(t.Margin[0]-t.Critical[0]*x) + Phi(t.Margin[1]-t.Critical[1]*x) - 1
		})
	}
	p := -1.0
	for i, slope := range t.Critical {
		if t.Method == power.Shifted {
			p += oneSided(&chi, 0, slope-t.Margin[i])
		} else {
			p += oneSided(&chi, t.Margin[i], slope)
		}
	}
	return p
}

// oneSided is the mean of Φ(margin − slope·X).
func oneSided(chi *Chi, margin, slope float64) float64 {
	if slope < 0 {
		return 1 - oneSided(chi, -margin, -slope)
	}
	end := chi.Hi
	if slope > 0 {
		end = min(end, (margin+6)/slope)
	}
	return expect(chi, end, slope, func(x float64) float64 { return Phi(margin - slope*x) })
}

// expect integrates f, whose argument to Φ has that slope, over the Chi up to end.
func expect(chi *Chi, end, slope float64, f func(float64) float64) float64 {
	width := end - chi.Lo
	if width <= 0 {
		return 0
	}
	var sum float64
	for _, node := range Rule(width*math.Sqrt(2*chi.DF+slope*slope), 1e-6) {
		x := chi.Lo + width*node.X
		sum += node.W * chi.Density(x) * f(x)
	}
	return width * sum
}
