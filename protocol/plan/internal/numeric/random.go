package numeric

import (
	"math"
	"math/bits"
)

// Random is Blackman and Vigna's xoshiro256++. Unlike math/rand it is not
// called through an interface, which would double the time of a simulation.
type Random struct{ a, b, c, d uint64 }

// NewRandom returns one of a seed's independent streams.
func NewRandom(seed, stream uint64) Random {
	// SplitMix64 spreads neighbouring seeds over the state space.
	state := seed
	next := func() uint64 {
		state += 0x9e3779b97f4a7c15
		z := (state ^ state>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	state = next() ^ stream
	state = next()
	return Random{next(), next(), next(), next()}
}

func (r *Random) next() uint64 {
	a, b := r.a, r.b
	c, d := r.c^a, r.d^b
	out := bits.RotateLeft64(a+r.d, 23) + a
	*r = Random{a ^ d, b ^ c, c ^ b<<17, bits.RotateLeft64(d, 45)}
	return out
}

// uniform lies in (0, 1].
func (r *Random) uniform() float64 { return float64(int64(r.next()>>11)+1) * 0x1p-53 }

// The ziggurat of Marsaglia and Tsang (J Stat Softw 2000;5:8) covers the
// normal curve with layers of equal area. The lowest includes the tail.
const (
	layers    = 256
	tailStart = 3.6541528853610088
	layerArea = 0.00492867323399
)

var layerEdge, layerHeight = func() (edge, height [layers + 1]float64) {
	height[1] = math.Exp(-tailStart * tailStart / 2)
	edge[0], edge[1] = layerArea/height[1], tailStart
	for i := 2; i < layers; i++ {
		height[i] = height[i-1] + layerArea/edge[i-1]
		edge[i] = math.Sqrt(-2 * math.Log(height[i]))
	}
	height[layers] = 1
	return edge, height
}()

// Normal draws a standard normal variable.
func (r *Random) Normal() float64 {
	word := r.next()
	layer := word % layers
	x := float64(int64(word)>>11) * 0x1p-52 * layerEdge[layer]
	if math.Abs(x) < layerEdge[layer+1] {
		return x
	}
	return r.wedge(x, layer)
}

// wedge settles the one draw in seventy that falls outside its layer's core.
func (r *Random) wedge(x float64, layer uint64) float64 {
	if layer == 0 {
		return math.Copysign(r.tail(), x)
	}
	if low := layerHeight[layer]; low+r.uniform()*(layerHeight[layer+1]-low) < math.Exp(-x*x/2) {
		return x
	}
	return r.Normal()
}

func (r *Random) tail() float64 {
	for {
		if x := -math.Log(r.uniform()) / tailStart; -2*math.Log(r.uniform()) > x*x {
			return tailStart + x
		}
	}
}

// ChiSquare draws χ² variables of one df, after Marsaglia and Tsang (ACM Trans
// Math Softw 2000;26:363). With no degrees of freedom they are 0.
type ChiSquare struct {
	df   int
	d, c float64
}

// NewChiSquare prepares the draws.
func NewChiSquare(df int) ChiSquare {
	if df < 2 {
		return ChiSquare{df: df}
	}
	d := float64(df)/2 - 1.0/3
	return ChiSquare{df, d, 1 / math.Sqrt(9*d)}
}

// Draw returns one variable.
func (s *ChiSquare) Draw(r *Random) float64 {
	if s.df <= 0 {
		return 0
	}
	for {
		z := r.Normal()
		if s.df == 1 {
			return z * z
		}
		e := s.c * z
		root := 1 + e
		if root <= 0 {
			continue
		}
		u, v, q := r.uniform(), root*root*root, z*z
		// The log of the chance of acceptance is at least −z²e²/(12·min(1, 1 + e)).
		if 12*(1-u)*(root-(e+math.Abs(e))/2) > q*e*e || math.Log(u) < q/2+s.d*(1-v+math.Log(v)) {
			return 2 * s.d * v
		}
	}
}
