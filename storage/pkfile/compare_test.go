package pkfile

import (
	"slices"
	"strings"
	"testing"

	"twostage/analysis"
)

func TestCompare(t *testing.T) {
	old, now := cleanData(), cleanData()
	slices.Reverse(now.Subjects)
	old.Metrics[1].Unit, now.Metrics[1].Unit, now.Metrics[0].Unit = "h*ng/mL", "ng·hr/ml", "ng/mL"
	old.Subjects[5].Values[0].T, now.Subjects[0].Values[0].T = 1.0/3, 0.333333333333333
	if changes := Compare(old, now); len(changes) > 0 {
		t.Errorf("needless changes: %v", changes)
	}

	old, now = cleanData(), cleanData()
	old.Metrics[0].Unit, now.Metrics[0].Unit = "ng/mL", "µg/mL"
	now.Subjects[0].Values[1].R = 1410.00001
	now.Subjects[1].Sequence = analysis.TR
	now.Subjects[2].Values[0] = analysis.Pair{R: 19}
	old.Subjects[5], now.Subjects[5] = subject(2, "202", "RT", 0, 7, 0, 0), subject(1, "202", "TR", 0, 0, 8.5, 0)
	var got []string
	for _, c := range Compare(old, now) {
		got = append(got, c.String())
	}
	want := []string{
		"Cmax: unit was ng/mL, is now µg/mL",
		"subject 101 of stage 1: AUC of R was 1410, is now 1410.00001",
		"subject 102 of stage 1: sequence was RT, is now TR",
		"subject 103 of stage 1: Cmax of T was 20.4, is now missing",
		"subject 103 of stage 1: Cmax of R was missing, is now 19",
		"subject 202 of stage 2 removed, from sequence RT",
		"subject 202 of stage 2: Cmax of R was 7, is now missing",
		"subject 202 of stage 1 added, in sequence TR",
		"subject 202 of stage 1: AUC of T was missing, is now 8.5",
	}
	if !slices.Equal(got, want) {
		t.Errorf("changes:\n%s", strings.Join(got, "\n"))
	}
}

func TestCrossCheck(t *testing.T) {
	for message, change := range map[string]func(second *analysis.Dataset){
		"":                         func(d *analysis.Dataset) { d.Metrics[0].Unit = "NG/ML" },
		"in pg/mL in stage 2":      func(d *analysis.Dataset) { d.Metrics[0].Unit = "pg/mL" },
		"Both stages use the id 1": func(d *analysis.Dataset) { d.Subjects[0].ID = "104" },
		"subject 202 (as 101)":     func(d *analysis.Dataset) { d.Subjects[1] = subject(2, "202", "RT", 14.25, 12.5, 1410, 1234.5) },
		"Cmax is about 1200 times higher": func(d *analysis.Dataset) {
			d.Subjects[0].Values[0], d.Subjects[1].Values[0] = analysis.Pair{T: 10200, R: 12900}, analysis.Pair{T: 16000, R: 17350}
		},
	} {
		first, second := cleanData().Stage(1), cleanData().Stage(2)
		first.Metrics[0].Unit = "ng/mL"
		change(&second)
		got := CrossCheck(first, second)
		if len(got) != min(len(message), 1) {
			t.Errorf("warnings %q, want %q", got, message)
		}
		mentions(t, strings.Join(got, ""), message)
	}
}
