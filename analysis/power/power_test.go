package power

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"twostage/analysis"
	"twostage/assets"
)

var methods = []Method{Exact, Noncentral, Shifted}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func tost(method Method, alpha, ratio float64) TOST {
	return TOST{Method: method, Alpha: [2]float64{alpha, alpha}, Limits: analysis.Interval{0.8, 1.25}, Ratio: ratio}
}

func TestCrossoverAgreesWithPowerTOST(t *testing.T) {
	type row struct {
		Alpha, GMR, CV      float64
		N                   int
		Exact, NCT, Shifted float64
	}
	text, err := assets.Reference.ReadFile("reference/power.json")
	if err != nil {
		t.Fatal(err)
	}
	var rows []row
	if err := json.Unmarshal(text, &rows); err != nil || len(rows) == 0 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	// Also from PowerTOST 1.5-7's power.TOST: odd and tiny sizes, extreme levels,
	// and ratios outside the limits.
	rows = append(rows, []row{
		{0.0572, 0.894, 0.0501, 3, 0.3529488787, 0.1861646124, 0},
		{0.247, 1.143, 0.645, 3, 0.05591102929, 0, 0},
		{0.000947, 0.929, 0.1, 5, 0.0169998389, 0, 0},
		{0.208, 1.162, 0.444, 141, 0.7356076293, 0.7356076293, 0.7348575022},
		{0.191, 1.286, 0.991, 99, 0.1315715403, 0.1315715403, 0.1317462031},
		{0.00577, 1.222, 0.0939, 19, 0.03228638737, 0.03228638737, 0.02616617058},
		{0.0473, 1.127, 0.647, 355, 0.7445802281, 0.7445802281, 0.74440401},
		{0.191, 1.286, 0.991, 99, 0.1315715403, 0.1315715403, 0.1317462031},
		{0.238, 1.268, 0.317, 75, 0.1598268436, 0.1598268436, 0.1604605206},
		{0.000201, 0.837, 0.771, 2924, 0.1561357783, 0.1561357783, 0.1558456605},
		{0.000184, 1.008, 0.0929, 10, 0.2437147204, 0, 0},
	}...)
	for _, r := range rows {
		for i, want := range []float64{r.Exact, r.NCT, r.Shifted} {
			got, err := tost(methods[i], r.Alpha, r.GMR).Crossover(r.CV, r.N)
			if err != nil {
				t.Fatal(err)
			}
			near(t, fmt.Sprint(methods[i], r), got, want, 1e-7)
		}
	}
}

// Stage 2 of a combination test has two levels, which may exceed 0.5, and
// Welch's test has a df that is not whole. Exact power is from R's integrate
// over the quantiles of χ², the noncentral one from R's pt.
func TestPowerAtTwoLevelsAndAnyDF(t *testing.T) {
	for _, c := range []struct{ lower, upper, ratio, se, df, exact, nct float64 }{
		{0.3, 0.01, 0.95, 0.08, 4, 0.445431544116, 0.434513773863},
		{0.9, 0.002, 1.05, 0.06, 10, 0.291671941014, 0.291671941014},
		{0.999, 0.6, 0.95, 0.3, 2, 0.87668847773, 0.87668847773},
		{1e-6, 0.9999, 0.95, 0.03, 30, 0.471985290186, 0.471985290186},
		{0.05, 0.05, 0.95, 0.05, 1.37, 0.525297794854, 0.353909153796},
		{0.0294, 0.0294, 1.1, 0.07, 17.6, 0.430110039885, 0.43009354173},
		{0.5, 0.05, 0.9, 0.1, 1, 0.32505362356, 0.273258478262},
	} {
		for method, want := range map[Method]float64{Exact: c.exact, Noncentral: c.nct} {
			test := tost(method, 0, c.ratio)
			test.Alpha = [2]float64{c.lower, c.upper}
			near(t, fmt.Sprint(method, c), test.Power(c.se, c.df), want, 1e-7)
		}
	}
}

// Xu et al. print 35.66% for method E. For method F they print 48.7%, where
// Power2Stage gives 45.57%.
func TestXusExample(t *testing.T) {
	for alpha, want := range map[float64]float64{0.0357: 0.3566, 0.05: 0.4557} {
		got, err := tost(Shifted, alpha, 0.95).Crossover(0.483, 48)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "power", got, want, 5e-5)
	}
}

func TestPowerObeysItsTheory(t *testing.T) {
	settings := rapid.Custom(func(t *rapid.T) (x [4]float64) {
		for i, span := range [4][2]float64{{1e-15, 0.5}, {0.5, 2}, {1e-6, 20}, {1, MaxN}} {
			x[i] = span[0] * math.Pow(span[1]/span[0], float64(rapid.IntRange(0, 1000).Draw(t, "")*389%1001)/1000)
		}
		return x
	})
	for seed := range 500 {
		x := settings.Example(seed)
		alpha, ratio, se, df := x[0], x[1], x[2], x[3]
		exact := tost(Exact, alpha, ratio).Power(se, df)
		if nct := tost(Noncentral, alpha, ratio).Power(se, df); nct > exact+1e-8 {
			t.Errorf("%v: Bonferroni's bound %g exceeds the exact power %g", x, nct, exact)
		}
		if size := tost(Exact, alpha, 1.25).Power(se, df); size > alpha+1e-8 {
			t.Errorf("%v: the size is %g", x, size)
		}
		for _, method := range methods {
			p := tost(method, alpha, ratio).Power(se, df)
			near(t, fmt.Sprint(method, x, " at the reciprocal ratio"), tost(method, alpha, 1/ratio).Power(se, df), p, 1e-8)
			if looser := tost(method, 1.5*alpha, ratio).Power(se, df); !(0 <= p && p <= looser+1e-8 && looser <= 1) {
				t.Errorf("%s %v: the power is %g, and %g at a larger α", method, x, p, looser)
			}
		}
	}
}

func TestCrossoverRefuses(t *testing.T) {
	reversed := tost(Exact, 0.05, 0.95)
	reversed.Limits = analysis.Interval{1.25, 0.8}
	for _, bad := range []struct {
		cause string
		test  TOST
		cv    float64
		n     int
	}{
		{`"owen"`, tost("owen", 0.05, 0.95), 0.2, 12},
		{"CV", tost(Exact, 0.05, 0.95), 0, 12},
		{"CV", tost(Exact, 0.05, 0.95), math.NaN(), 12},
		{"ratio", tost(Exact, 0.05, -1), 0.2, 12},
		{"subjects", tost(Exact, 0.05, 0.95), 0.2, 2},
		{"subjects", tost(Exact, 0.05, 0.95), 0.2, MaxN + 1},
		{"α", tost(Exact, 0, 0.95), 0.2, 12},
		{"α", tost(Exact, 5, 0.95), 0.2, 12},
		{"limits", reversed, 0.2, 12},
	} {
		if _, err := bad.test.Crossover(bad.cv, bad.n); err == nil || !strings.Contains(err.Error(), bad.cause) {
			t.Errorf("%+v gave %v", bad, err)
		}
	}
}
