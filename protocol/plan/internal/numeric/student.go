package numeric

import (
	"math"
	"sort"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// seriesDF is the fewest degrees of freedom at which the series is used. It is
// then right to 1e-7 for every level from 0.0001 up.
const seriesDF = 50

// Score is a normal score z, ready to be turned into the t of equal tail area.
type Score struct {
	Z      float64
	series [5]float64
}

// NewScore prepares Fisher's expansion of t in powers of 1/df (Fisher and
// Cornish, Technometrics 1960;2:209).
func NewScore(z float64) Score {
	q := z * z
	return Score{z, [5]float64{
		z * (q + 1) * (1.0 / 4),
		z * ((5*q+16)*q + 3) * (1.0 / 96),
		z * (((3*q+19)*q+17)*q - 15) * (1.0 / 384),
		z * ((((79*q+776)*q+1482)*q-1920)*q - 945) * (1.0 / 92160),
		z * (((((27*q+339)*q+930)*q-1782)*q-765)*q + 17955) * (1.0 / 368640),
	}}
}

func (s *Score) expand(df float64) float64 {
	u, c := 1/df, &s.series
	return s.Z + u*(c[0]+u*(c[1]+u*(c[2]+u*(c[3]+u*c[4]))))
}

// T is the t of the same tail area, for |Z| ≤ 8.
func (s *Score) T(df int) float64 {
	if df >= seriesDF {
		return s.expand(float64(df))
	}
	return math.Copysign(fewDF[df]().t(math.Abs(s.Z)), s.Z)
}

var fewDF = func() (tables [seriesDF]func() Scores) {
	for df := range tables {
		tables[df] = sync.OnceValue(func() Scores { return NewScores(float64(df)) })
	}
	return tables
}()

const scoreSteps = 16

// Scores converts between t and z at one df. It holds t and dt/dz at even
// steps of z from 0 to 8.
type Scores []struct{ t, slope float64 }

// NewScores tabulates the conversion.
func NewScores(df float64) Scores {
	student := distuv.StudentsT{Sigma: 1, Nu: df}
	s := make(Scores, normalReach*scoreSteps+1)
	for i := range s {
		z := float64(i) / scoreSteps
		s[i].t = -student.Quantile(math.Erfc(z/math.Sqrt2) / 2)
		s[i].slope = exactPDF(z) / student.Prob(s[i].t)
	}
	return s
}

func (s Scores) t(z float64) float64 {
	i := min(int(z*scoreSteps), len(s)-2)
	c := hermite(s[i].t, s[i].slope/scoreSteps, s[i+1].t, s[i+1].slope/scoreSteps)
	return c.at(z*scoreSteps - float64(i))
}

// Z is the normal score of t. Beyond the table it is computed in full.
func (s Scores) Z(t, df float64) float64 {
	size := math.Abs(t)
	i := sort.Search(len(s), func(i int) bool { return s[i].t > size })
	if i == len(s) {
		tail := distuv.StudentsT{Sigma: 1, Nu: df}.CDF(-size)
		return math.Copysign(distuv.UnitNormal.Quantile(max(tail, 1e-300)), t)
	}
	a, b := s[i-1], s[i]
	width := b.t - a.t
	c := hermite(float64(i-1)/scoreSteps, width/a.slope, float64(i)/scoreSteps, width/b.slope)
	return math.Copysign(c.at((size-a.t)/width), t)
}

// Level gives the critical values of a one-sided t test. At α = 0 they are infinite.
type Level struct {
	alpha float64
	score Score
	few   func() Table
}

// NewLevel takes α from 0.0001 to 0.5, or 0.
func NewLevel(alpha float64) *Level {
	if alpha == 0 {
		return &Level{score: Score{Z: math.Inf(1)}}
	}
	l := &Level{alpha: alpha, score: NewScore(-distuv.UnitNormal.Quantile(alpha))}
	l.few = sync.OnceValue(func() Table {
		return Tabulate(240, func(u float64) float64 { return l.Exact(1 / u) })
	})
	return l
}

// Z is the critical value at infinite df.
func (l *Level) Z() float64 { return l.score.Z }

// Exact suits a few calls, and At millions.
func (l *Level) Exact(df float64) float64 {
	if df >= seriesDF || l.alpha == 0 {
		return l.score.expand(df)
	}
	return -distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(l.alpha)
}

// At is the critical value at any df ≥ 1, to seven digits.
func (l *Level) At(df float64) float64 {
	if df >= seriesDF || l.alpha == 0 {
		return l.score.expand(df)
	}
	return l.few().At(1 / df)
}
