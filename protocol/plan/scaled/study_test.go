package scaled

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"testing"

	"twostage/assets"
	"twostage/protocol"
)

var regulators = []Regulator{EMA, FDA}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.8g, want %.8g ± %g", what, got, want, tolerance)
	}
}

func wantKey(t *testing.T, err error, key string) {
	t.Helper()
	if fault, ok := errors.AsType[*protocol.KeyError](err); !ok || fault.Key != key {
		t.Errorf("got the error %v, want one about %s", err, key)
	}
}

func evaluate(t *testing.T, s Study, cv, ratio float64) Result {
	t.Helper()
	r, err := s.Evaluate(cv, ratio)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// scaled.json is from PowerTOST's power.scABEL and power.RSABE, on 1e6 studies.
func TestAgreesWithReference(t *testing.T) {
	text, err := assets.Reference.ReadFile("reference/scaled.json")
	if err != nil {
		t.Fatal(err)
	}
	var rows []struct {
		CV, GMR, EMA, FDA float64
		N                 int
	}
	if err := json.Unmarshal(text, &rows); err != nil || len(rows) == 0 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for _, row := range rows {
		for regulator, want := range map[Regulator]float64{EMA: row.EMA, FDA: row.FDA} {
			near(t, fmt.Sprint(regulator, row), evaluate(t, Study{Regulator: regulator, N: row.N}, row.CV, row.GMR).PBE, want, 0.003)
		}
	}
}

// EMA's figures are from PowerTOST 1.5-7's power.scABEL.sdsims, which simulates
// and fits subjects where power.scABEL approximates the ANOVA's mean square.
// FDA's are from power.RSABE. Both are on 1e6 studies, and the tolerance is
// three standard errors.
func TestAgreesWithSimulatedSubjects(t *testing.T) {
	for _, c := range []struct {
		n                   int
		cv, ratio, ema, fda float64
	}{
		{24, 0.4, 0.9, 0.731323, 0.805972},
		{24, 0.3, 0.95, 0.912259, 0.916702},
		{13, 0.35, 1.1, 0.504759, 0.539028},
		{12, 0.55, 1, 0.429178, 0.609554},
		{12, 0.2, 0.9, 0.6459, 0.61038},
	} {
		for regulator, want := range map[Regulator]float64{EMA: c.ema, FDA: c.fda} {
			near(t, fmt.Sprint(regulator, c), evaluate(t, Study{Regulator: regulator, N: c.n}, c.cv, c.ratio).PBE, want, 3*math.Sqrt(want*(1-want)/1e6))
		}
	}
}

// The expected levels are from PowerTOST's scABEL.ad, which simulates.
func TestAdjustedAlpha(t *testing.T) {
	for study, want := range map[Study]float64{
		{EMA, 12, true}: 0.031564, {EMA, 24, true}: 0.029331, {EMA, 48, true}: 0.028057,
		{FDA, 12, true}: 0.021127, {FDA, 24, true}: 0.01414, {FDA, 48, true}: 0.0080853,
	} {
		near(t, fmt.Sprint(study), evaluate(t, study, 0.45, 0.9).Alpha, want, 5e-4)
	}
	// So small a study is conservative without an adjustment.
	near(t, "α of 4 subjects", evaluate(t, Study{EMA, 4, true}, 0.3, 1).Alpha, 0.05, 0)
}

// Molins, section 3.3.2: the error peaks at a CV of 30%, so the adjustment
// made there holds everywhere.
func TestAdjustmentHoldsAtEveryCV(t *testing.T) {
	for _, regulator := range regulators {
		for _, n := range []int{12, 37, MaxN} {
			s := Study{regulator, n, true}
			peak := evaluate(t, s, 0.3, 1)
			near(t, fmt.Sprint(s, " at the peak"), peak.Type1, 0.05-1e-8, 1e-8)
			for _, cv := range []float64{0.05, 0.25, 0.29, 0.31, 0.35, 0.5, 0.8, 2} {
				if r := s.at(peak.Alpha, cv, 1); r.Type1 > peak.Type1 {
					t.Errorf("%v at CV %g: %+v", s, cv, r)
				}
			}
		}
	}
}

// The table of limits in EMA's guideline on bioequivalence, and exp(0.8926·σ) for FDA.
func TestImpliedLimits(t *testing.T) {
	for cv, want := range map[float64][2]float64{
		0.2: {1.25, 1.25}, 0.3: {1.25, 1.25}, 0.35: {1.2948, 1.3545}, 0.4: {1.3402, 1.4104}, 0.5: {1.4319, 1.5245}, 0.6: {1.4319, 1.6404},
	} {
		for i, regulator := range regulators {
			near(t, fmt.Sprint(regulator, cv), evaluate(t, Study{Regulator: regulator, N: 24}, cv, 1).Limit, want[i], 5e-5)
		}
	}
}

func TestExtremesGiveProbabilities(t *testing.T) {
	for _, s := range []Study{{EMA, minN, false}, {FDA, minN, true}, {EMA, MaxN, true}, {FDA, MaxN, false}} {
		for _, cv := range []float64{0.01, 2} {
			at := func(ratio float64) float64 { return evaluate(t, s, cv, ratio).PBE }
			if far, centre := at(10), at(1); !(0 <= far && far < centre && centre <= 1) {
				t.Errorf("%v at CV %g: %g at a ratio of 1, and %g at 10", s, cv, centre, far)
			}
			near(t, "P(BE) at the reciprocal", at(1/1.2), at(1.2), 1e-12)
		}
	}
}

func TestEvaluateRefuses(t *testing.T) {
	for _, bad := range []struct {
		key       string
		study     Study
		cv, ratio float64
	}{
		{"regulator", Study{Regulator: "who", N: 24}, 0.3, 0.9},
		{"n", Study{Regulator: EMA, N: 3}, 0.3, 0.9},
		{"n", Study{Regulator: EMA, N: MaxN + 1}, 0.3, 0.9},
		{"cv", Study{Regulator: FDA, N: 24}, 30, 0.9},
		{"cv", Study{Regulator: FDA, N: 24}, math.NaN(), 0.9},
		{"gmr", Study{Regulator: FDA, N: 24}, 0.3, 90},
	} {
		_, err := bad.study.Evaluate(bad.cv, bad.ratio)
		wantKey(t, err, bad.key)
	}
}
