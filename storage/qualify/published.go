package qualify

import (
	"math"

	"twostage/analysis"
	"twostage/protocol"
)

// published starts from the summary figures that the papers print, so each
// tolerance allows for the rounding of those.
func published(c *checker) error {
	decide := func(method protocol.Method, n int, mse, ratio float64) (protocol.Design, protocol.Decision, error) {
		d, err := protocol.NewDesign(method, n)
		if err != nil {
			return d, protocol.Decision{}, err
		}
		e := analysis.Estimate{Groups: [2]int{n / 2, n / 2}, Diff: math.Log(ratio), MSE: mse, SE: math.Sqrt(2 * mse / float64(n)), DF: float64(n - 2)}
		return d, d.Decide(d.Metrics[0], e), nil
	}

	const potvin = "Potvin et al. 2008, example 2: "
	d, m, err := decide("potvin-b", 12, 0.0326336, 1.0876)
	if err != nil {
		return err
	}
	c.near(potvin+"stage 1, lower limit", 0.9293, m.CI[0], 1.5e-4)
	c.near(potvin+"stage 1, upper limit", 1.2728, m.CI[1], 1.5e-4)
	same(c, potvin+"outcome of method B", protocol.Continue, m.Outcome)
	same(c, potvin+"n2", 8, m.N2)
	const pooledMSE = 0.0458956
	pooled := analysis.Estimate{Groups: [2]int{10, 10}, Diff: math.Log(1.0145), MSE: pooledMSE, SE: math.Sqrt(2 * pooledMSE / 20), DF: 17}
	m = d.Conclude(d.Metrics[0], analysis.Estimate{}, analysis.Estimate{}, pooled)
	c.near(potvin+"pooled, lower limit", 0.8845, m.CI[0], 1.5e-4)
	c.near(potvin+"pooled, upper limit", 1.1638, m.CI[1], 1.5e-4)
	same(c, potvin+"final outcome", protocol.Pass, m.Outcome)

	// The ratio is the middle of the printed interval, 0.78–1.14.
	const xu = "Xu et al. 2015, example of method E: "
	if _, m, err = decide("xu-e-high", 48, analysis.Variance(0.483), math.Sqrt(0.78*1.14)); err != nil {
		return err
	}
	c.near(xu+"power of stage 1", 0.358, *m.Power, 2e-3)
	same(c, xu+"total size", 104, m.N+m.N2)
	return nil
}
