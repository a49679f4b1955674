package analysis

import (
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Summary describes the untransformed values of the evaluable subjects under
// one treatment. CV is SD/Mean.
type Summary struct {
	N       int     `json:"n"`
	Mean    float64 `json:"mean"`
	SD      float64 `json:"sd"`
	CV      float64 `json:"cv"`
	GeoMean float64 `json:"geometric_mean"`
	Median  float64 `json:"median"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
}

func summarise(points []Point) (t, r Summary) {
	ts, rs := make([]float64, 0, len(points)), make([]float64, 0, len(points))
	for _, p := range points {
		if p.Sequence != OnlyR {
			ts = append(ts, p.T)
		}
		if p.Sequence != OnlyT {
			rs = append(rs, p.R)
		}
	}
	return describe(ts), describe(rs)
}

// describe sorts its argument. Fewer than two values cannot be fitted, and
// get no summary.
func describe(x []float64) Summary {
	n := len(x)
	if n < 2 {
		return Summary{N: n}
	}
	slices.Sort(x)
	mean, sd := stat.MeanStdDev(x, nil)
	return Summary{
		N: n, Mean: mean, SD: sd, CV: sd / mean, GeoMean: stat.GeometricMean(x, nil),
		Median: (x[(n-1)/2] + x[n/2]) / 2, Min: x[0], Max: x[n-1],
	}
}
