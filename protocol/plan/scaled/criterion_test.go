package scaled

import (
	"fmt"
	"math"
	"testing"
)

// The bound is written out as in FDA's guidance on progesterone, with R's
// qt(0.95, 22) and qchisq(0.95, 22).
func TestWidestIsTheRootOfHowesBound(t *testing.T) {
	bound := func(estimate, se, sR float64) float64 {
		upper := estimate + 1.71714437438*se
		x, boundX := estimate*estimate-se*se, upper*upper
		y := -math.Pow(math.Log(1.25)/0.25*sR, 2)
		boundY := y * 22 / 33.9244384714
		return x + y + math.Hypot(boundX-x, boundY-y)
	}
	c := newCriterion(FDA, 24, 0.05)
	for _, s := range [][2]float64{{0.294, 0.3}, {0.35, 0.5}, {0.5, 0.9}} {
		near(t, fmt.Sprint("the bound at ", s), bound(c.widest(s[0], s[1]), s[1]/math.Sqrt(24), s[0]), 0, 1e-9)
	}
	near(t, "where the ratio's own limit binds", c.widest(0.6, 0.4), math.Log(1.25), 0)
	near(t, "where nothing passes", c.widest(0.3, 1.2), 0, 0)
	near(t, "below the switch", c.widest(0.2939, 0.3), math.Log(1.25)-1.71714437438*0.3/math.Sqrt(24), 1e-9)
}
