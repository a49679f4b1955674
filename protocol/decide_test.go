package protocol

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"twostage/analysis"
)

// With 24 subjects and a planned ratio of 0.95, PowerTOST gives these powers:
//
//	CV    α 0.01  0.0249  0.0294  0.0363  0.05
//	0.15  0.921   0.968   0.973   0.980   0.987
//	0.20  0.674   0.814   0.836   0.862   0.896
//	0.21  0.616   0.773   0.798   0.828   0.868
//	0.30  0.154   0.365   0.411   0.470   0.558
//
// The paths follow from those and the published trees. Each n2 is from
// Power2Stage's sampleN2.TOST, then floored and capped as the design says.
func TestInterimRule(t *testing.T) {
	const split = "alpha1 = 0.0249\nalpha2 = 0.0363"
	for _, c := range []struct {
		method    Method
		keys      string
		ratio, cv float64
		outcome   Outcome
		n2        int
		alpha     float64
		path      string
	}{
		{"single-stage", "", 0.89, 0.2, Pass, 0, 0.05, "test yes"},
		{"single-stage", "", 0.9, 0.3, Fail, 0, 0.05, "test no"},
		{"single-stage", "alpha1 = 0.025", 0.89, 0.2, Fail, 0, 0.025, "test no"},

		{"potvin-b", "", 1, 0.3, Pass, 0, 0.0294, "test yes"},
		{"potvin-b", "", 0.89, 0.2, Fail, 0, 0.0294, "test no, power yes"},
		{"potvin-b", "", 0.89, 0.21, Continue, 2, 0.0294, "test no, power no, size no"},
		{"potvin-b", "", 0.9, 0.3, Continue, 24, 0.0294, "test no, power no, size no"},
		{"potvin-b", split, 0.9, 0.21, Pass, 0, 0.0363, "test no, power yes, powered-test yes"},
		{"potvin-b", split, 0.88, 0.21, Fail, 0, 0.0363, "test no, power yes, powered-test no"},

		{"potvin-c", "", 0.89, 0.21, Pass, 0, 0.05, "power yes, powered-test yes"},
		{"potvin-c", "", 0.88, 0.21, Fail, 0, 0.05, "power yes, powered-test no"},
		{"potvin-c", "", 1, 0.3, Pass, 0, 0.0294, "power no, test yes"},
		{"potvin-c", "", 0.93, 0.3, Continue, 24, 0.0294, "power no, test no, size no"},
		{"potvin-a", "", 0.89, 0.21, Pass, 0, 0.05, "power yes, powered-test yes"},
		{"potvin-a", "", 1, 0.3, Continue, 16, 0.05, "power no, size no"},

		{"zheng", "", 1, 0.2, Pass, 0, 0.01, "test yes"},
		{"zheng", "", 0.88, 0.15, Fail, 0, 0.01, "test no, power yes"},
		// The power at 0.04 suffices, and so would the interval; neither counts.
		{"zheng", "", 0.9, 0.2, Continue, 2, 0.01, "test no, power no, size no"},
		{"zheng", "", 0.9, 0.3, Continue, 18, 0.01, "test no, power no, size no"},

		{"group-sequential", "", 1, 0.3, Pass, 0, 0.0294, "test yes"},
		{"group-sequential", "", 0.8, 0.15, Continue, 24, 0.0294, "test no"},
		{"group-sequential", "n2 = 10", 0.9, 0.9, Continue, 10, 0.0294, "test no"},
		{"group-sequential", "futility_pe = [0.85, 1.18]", 0.8, 0.3, Futile, 0, 0.0294, "test no, futility-pe yes"},

		{"potvin-b", "gmr = 0.9", 0.9, 0.3, Continue, 72, 0.0294, "test no, power no, size no"},
		{"potvin-b", "power = 0.9", 0.9, 0.3, Continue, 38, 0.0294, "test no, power no, size no"},
		{"potvin-b", "use_observed_gmr = true", 0.9, 0.3, Continue, 72, 0.0294, "test no, power no, size no"},
		{"potvin-b", "limits = [0.9, 1.1111]", 0.95, 0.12, Continue, 52, 0.0294, "test no, power no, size no"},
		{"karalis", "", 1.1, 0.3, Continue, 58, 0.0294, "power no, test no, size no"},
		{"karalis", "", 1.2, 0.3, Futile, 0, 0.0294, "power no, test no, size yes"},
		{"karalis", "futility_n = 0", 1.3, 0.3, Futile, 0, 0.0294, "power no, test no, size yes"},

		{"potvin-b", "min_n2 = 27", 0.9, 0.3, Continue, 28, 0.0294, "test no, power no, size no"},
		{"molins-1", "", 0.88, 0.24, Continue, 12, 0.0301, "test no, power no, size no"},
		{"molins-1", "min_n2 = 0", 0.88, 0.24, Continue, 8, 0.0301, "test no, power no, size no"},
		{"molins-1", "", 0.9, 0.6, Futile, 0, 0.0301, "test no, power no, size yes"},
		{"potvin-b", "cap_n = 41", 0.9, 0.3, Continue, 16, 0.0294, "test no, power no, size no"},
		{"potvin-b", "cap_n = 30\nmin_n2 = 12", 0.9, 0.3, Continue, 6, 0.0294, "test no, power no, size no"},
		{"potvin-b", "futility_n = 48", 0.9, 0.3, Continue, 24, 0.0294, "test no, power no, size no"},
		{"potvin-b", "futility_n = 47", 0.9, 0.3, Futile, 0, 0.0294, "test no, power no, size yes"},
		{"potvin-b", "futility_n = 47\ncap_n = 46", 0.9, 0.3, Continue, 22, 0.0294, "test no, power no, size no"},

		// The 90% CI is the ratio times 0.8646 to 1.1566; the 94.12% CI reaches 1.1840.
		{"potvin-b", "futility_ci = [0.95, 1.05]", 0.82, 0.3, Futile, 0, 0.0294, "test no, power no, futility-ci yes"},
		{"potvin-b", "futility_ci = [0.95, 1.05]", 1.22, 0.3, Futile, 0, 0.0294, "test no, power no, futility-ci yes"},
		{"potvin-b", "futility_ci = [0.95, 1.05]", 0.825, 0.3, Continue, 24, 0.0294, "test no, power no, futility-ci no, size no"},
		{"potvin-b", "futility_pe = [0.85, 1.15]", 1.151, 0.3, Futile, 0, 0.0294, "test no, power no, futility-pe yes"},
		{"potvin-b", "futility_pe = [0.85, 1.15]", 0.851, 0.3, Continue, 24, 0.0294, "test no, power no, futility-pe no, size no"},
		{"potvin-b", "futility_pe = [0.99, 1.01]", 0.95, 0.15, Pass, 0, 0.0294, "test yes"},

		{"maurer", "", 0.88, 0.15, Pass, 0, 0.026348, "test yes"},
		{"maurer", "", 0.87, 0.15, Futile, 0, 0.026348, "test no, power yes"},
		{"maurer", "", 0.82, 0.3, Futile, 0, 0.026348, "test no, power no, futility-ci yes"},
	} {
		t.Run(fmt.Sprint(c.method, " ", c.keys, " ", c.ratio, c.cv), func(t *testing.T) {
			e := estimate(c.ratio, c.cv, 24)
			m := design(t, c.method, 24, c.keys).Decide("Cmax", e)
			equal(t, "path", path(m), c.path)
			equal(t, "outcome", m.Outcome, c.outcome)
			equal(t, "n2", m.N2, c.n2)
			near(t, "α", m.Alpha, c.alpha, 1e-6)
			equal(t, "CI", m.CI, e.CI(m.Alpha))
		})
	}
}

// The expected values are from the table above.
func TestEachRuleComputesPowerAtItsOwnLevel(t *testing.T) {
	for method, want := range map[Method]float64{"potvin-b": 0.469882397481, "potvin-c": 0.557657438599, "zheng": 0.365311304501} {
		m := design(t, method, 24, "alpha1 = 0.0249", "alpha2 = 0.0363").Decide("Cmax", estimate(1.1, 0.3, 24))
		near(t, string(method), *m.Power, want, 1e-8)
	}
}

// endingAt is an estimate whose 90% CI has that lower end, or above 1 that upper end.
func endingAt(end float64) analysis.Estimate {
	e := estimate(1, 0.1, 24)
	e.Diff = math.Log(end) - math.Copysign(distuv.StudentsT{Sigma: 1, Nu: e.DF}.Quantile(0.95)*e.SE, end-1)
	return e
}

func TestRoundingAtTheLimits(t *testing.T) {
	const narrow = "limits = [0.9, 1.1111]\ngmr = 1"
	for _, c := range []struct {
		keys    string
		end     float64
		outcome Outcome
		noted   bool
	}{
		{"", 0.800001, Pass, false},
		{"", 0.799951, Pass, true},
		{"", 0.799949, Fail, false},
		{"", 1.250049, Pass, true},
		{"", 1.250051, Fail, false},
		// Rounded twice, 125.0045 would become 125.005 and then 125.01.
		{"", 1.2500451, Pass, true},
		{"ci_decimals = -1", 1.2500001, Fail, false},
		{"ci_decimals = -1", 1.2499999, Pass, false},
		{"ci_decimals = 0", 0.7951, Pass, true},
		{"ci_decimals = 1", 0.7994, Fail, false},
		{"ci_decimals = 4", 0.799951, Fail, false},
		{narrow, 1.111149, Pass, true},
		{narrow, 1.111151, Fail, false},
		{narrow, 0.899951, Pass, true},
		{"limits = [0.7, 1.428571]", 1.42856, Fail, true},
	} {
		m := design(t, "single-stage", 24, c.keys).Decide("Cmax", endingAt(c.end))
		equal(t, fmt.Sprint("outcome of ", c), m.Outcome, c.outcome)
		equal(t, fmt.Sprint("note on ", c), len(m.Notes) > 0, c.noted)
	}
	says(t, design(t, "single-stage", 24).Decide("Cmax", endingAt(0.799951)).Notes, "Rounding decided", "79.995100")
}

func TestFinalRuleTestsThePooledEstimateAtAlpha2(t *testing.T) {
	d, none := design(t, "potvin-b", 12, "alpha1 = 0.001", "alpha2 = 0.05"), analysis.Estimate{}
	for end, want := range map[float64]Outcome{0.799951: Pass, 0.799949: Fail, 1.2499: Pass, 1.2501: Fail} {
		m := d.Conclude("Cmax", none, none, endingAt(end))
		if m.Outcome != want || m.Alpha != 0.05 || m.Power != nil {
			t.Errorf("an end of %g gives %+v, want %s", end, m, want)
		}
	}
}
