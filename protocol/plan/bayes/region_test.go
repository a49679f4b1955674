package bayes

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"testing"

	"twostage/assets"
	"twostage/protocol"
)

func solved(t *testing.T, loss Loss, c, end float64) region {
	t.Helper()
	r, err := induce(t.Context(), loss, c, end, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantKey(t *testing.T, err error, key string) {
	t.Helper()
	if fault, ok := errors.AsType[*protocol.KeyError](err); !ok || fault.Key != key {
		t.Errorf("got the error %v, want one about %s", err, key)
	}
}

// bayes.json lists the last continuation points of a separate induction with a
// y step of 0.005, so the continuous boundaries lie up to 1.5 steps beyond them.
func TestBoundariesAgreeWithReference(t *testing.T) {
	text, err := assets.Reference.ReadFile("reference/bayes.json")
	if err != nil {
		t.Fatal(err)
	}
	var rows []struct {
		Loss Loss
		C    float64
		Point
	}
	if err := json.Unmarshal(text, &rows); err != nil || len(rows) == 0 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for _, row := range rows {
		got, err := Boundaries(t.Context(), row.Loss, row.C, []float64{row.S})
		if err != nil {
			t.Fatal(err)
		}
		near(t, fmt.Sprint(row, " inner"), got[0].Inner, row.Inner, 0.008)
		near(t, fmt.Sprint(row, " outer"), got[0].Outer, row.Outer, 0.008)
	}
}

// Hwang, section 4.
func TestBoundariesMeetWhereSamplingIsDear(t *testing.T) {
	for loss, meeting := range map[Loss]float64{Quadratic: 1, Absolute: 1.57} {
		for _, c := range []float64{1, 2, 50} {
			r := solved(t, loss, c, 3)
			if p := r.at(meeting - 0.005); p.Inner <= 0 || p.Outer <= p.Inner || p.Outer > 0.15 {
				t.Errorf("%s, c = %g: %+v is not a narrow band off the axis", loss, c, p)
			}
			if p := r.at(meeting + 0.005); p.Outer != 0 {
				t.Errorf("%s, c = %g: the region is still open at %+v", loss, c, p)
			}
		}
	}
}

// Hwang, section 3: the region covers the indifference curve and grows as c falls.
func TestRegionsNest(t *testing.T) {
	for _, loss := range losses {
		dearer := solved(t, loss, 100, 4)
		for _, c := range []float64{thinCost, 1, 0.5, 0.25, 0.1, 0.02, 1e-4} {
			r := solved(t, loss, c, 4)
			for s := 0.01; s < 4; s *= 1.1 {
				p, inside, even := r.at(s), dearer.at(s), loss.indifference(s)
				if p.Inner > inside.Inner || p.Outer < inside.Outer || even > 0 && (p.Inner >= even || p.Outer <= even) {
					t.Errorf("%s, c = %g: %+v does not enclose %+v and %g", loss, c, p, inside, even)
				}
			}
			dearer = r
		}
	}
}

// Bather and Chernoff's bounds for quadratic loss, from Hwang's section 3.
func TestProvenBounds(t *testing.T) {
	for _, c := range []float64{0.02, 0.1, 0.3, 0.48, 0.8} {
		r := solved(t, Quadratic, c, 4)
		if p := r.at(math.Sqrt(c)); p.Inner == 0 {
			t.Errorf("c = %g: y = 0 must stop up to s = √c, but %+v", c, p)
		}
		if p := r.at(1); c < 0.484 && (p.Inner != 0 || p.Outer == 0) {
			t.Errorf("c = %g: (0, 1) must continue, but %+v", c, p)
		}
		if c > 0.25 && r.at(c/(2*math.Sqrt(c)-1)).Outer != 0 {
			t.Errorf("c = %g: the region must close by s = c/(2√c − 1)", c)
		}
	}
}

// Hwang, section 4: below c = 0.05 the outer boundary never returns to the axis.
func TestOuterBoundaryReturnsOnlyIfSamplingIsDear(t *testing.T) {
	for _, loss := range losses {
		cheap, dear := solved(t, loss, 0.045, 500), solved(t, loss, 0.07, 500)
		if cheap.at(500).Outer < 2*cheap.at(100).Outer || dear.at(500).Outer != 0 {
			t.Errorf("%s: got %+v and %+v", loss, cheap.at(500), dear.at(500))
		}
	}
}

// Equation 8, and the symmetry about y = 1 under absolute loss. The induction
// starts from a forced stop, and owes nothing to the equation but its grid.
func TestEquation8(t *testing.T) {
	for _, c := range []float64{0.005, 0.02, 0.1} {
		s := 0.3 * math.Cbrt(c*c)
		quadratic, absolute := solved(t, Quadratic, c, s), solved(t, Absolute, c, s)
		if s <= quadratic.points[1].S || s <= absolute.points[1].S {
			t.Fatalf("c = %g: s = %g is not within the induction", c, s)
		}
		centre, half := 1-s/2-s*s/8, s*s/(2*c)
		// The equation leaves out terms of the order s³/c.
		near(t, "inner", quadratic.at(s).Inner, centre-half, s*s*s/c)
		near(t, "outer", quadratic.at(s).Outer, centre+half, s*s*s/c)
		near(t, "absolute inner", absolute.at(s).Inner, 1-half/2, s*s*s/c)
		near(t, "absolute outer", absolute.at(s).Outer, 1+half/2, s*s*s/c)

		s /= 100
		near(t, "inner next to 0", quadratic.at(s).Inner, 1-s/2-s*s/8-s*s/(2*c), s*s*s/c)
	}
}

func TestThinBandJoinsTheInduction(t *testing.T) {
	for _, loss := range losses {
		induced, thin := solved(t, loss, thinCost*(1-1e-9), 2), solved(t, loss, thinCost, 2)
		for s := 0.3; s < 2; s += 0.06 {
			near(t, "inner", thin.at(s).Inner, induced.at(s).Inner, 5e-4)
			near(t, "outer", thin.at(s).Outer, induced.at(s).Outer, 5e-4)
		}
	}
}

func TestBoundariesRefuse(t *testing.T) {
	for _, bad := range []struct {
		key  string
		loss Loss
		c    float64
		s    []float64
	}{
		{"loss", "linear", 1, []float64{1}},
		{"c", Quadratic, 0, []float64{1}},
		{"c", Quadratic, math.NaN(), []float64{1}},
		{"s", Absolute, 1, nil},
		{"s", Absolute, 1, []float64{1, -1}},
		{"s", Absolute, 1, []float64{math.Inf(1)}},
	} {
		_, err := Boundaries(t.Context(), bad.loss, bad.c, bad.s)
		wantKey(t, err, bad.key)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Boundaries(ctx, Quadratic, 0.1, []float64{1}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled induction returned %v", err)
	}
}

// The last two cases are the slowest that can be asked for.
func BenchmarkBoundaries(b *testing.B) {
	for _, p := range []struct {
		loss Loss
		c, s float64
	}{{Quadratic, 0.02, 5}, {Absolute, 0.02, 5}, {Absolute, minCost, maxS}, {Absolute, 0.999 * thinCost, 2}} {
		b.Run(fmt.Sprintf("%s/c=%g/s=%g", p.loss, p.c, p.s), func(b *testing.B) {
			for b.Loop() {
				if _, err := Boundaries(b.Context(), p.loss, p.c, []float64{p.s}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
