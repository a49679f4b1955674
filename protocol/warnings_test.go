package protocol

import (
	"fmt"
	"strings"
	"testing"

	"twostage/analysis"
)

// warns checks for one warning for each phrase, and no other.
func warns(t *testing.T, warnings []string, phrases ...string) {
	t.Helper()
	says(t, warnings, phrases...)
	equal(t, fmt.Sprintf("the number of %q", warnings), len(warnings), len(phrases))
}

func TestWarningsOfADesign(t *testing.T) {
	warns(t, design(t, "potvin-b", 12).Warnings())
	warns(t, design(t, "single-stage", 0).Warnings())
	warns(t, design(t, "potvin-a", 12).Warnings(), "inflates the type I error")
	warns(t, design(t, "potvin-a", 12, "gmr = 0.9").Warnings(), "inflates the type I error", "modified from Potvin A (gmr)")
	warns(t, design(t, "xu-f-low", 18).Warnings(), "0.0509")
	warns(t, design(t, "potvin-b", 24, "cap_n = 60", "gmr = 0.9").Warnings(), "(gmr and cap_n), so the published type I error no longer applies")
	warns(t, design(t, "maurer", 24, "cap_n = 60").Warnings(), "proof of its type I error still holds")
	warns(t, design(t, "potvin-b", 10).Warnings(), "at least 12", "n1 of 10 is outside")
	warns(t, design(t, "potvin-b", 62).Warnings(), "n1 of 62 is outside")
	warns(t, design(t, "group-sequential", 24, "n2 = 12").Warnings(), "stages of equal size")
}

func TestWarningsAtTheInterimLook(t *testing.T) {
	b := design(t, "potvin-b", 12)
	warns(t, interim(t, b, stage1(24, undecided, passing)).Warnings)
	warns(t, interim(t, b, stage1(24, seen{1, 0.05}, passing)).Warnings, "The CV of Cmax, 5.00%, is outside")
	warns(t, interim(t, b, stage1(24, seen{1.3, 0.3}, passing)).Warnings, "The ratio of Cmax, 130.00%, is outside the limits")
	dropout := stage1(12, passing, passing).Without([]analysis.Exclusion{{Stage: 1, Subject: "1-0", Metric: "AUC"}})
	warns(t, interim(t, b, dropout).Warnings, "AUC has only 11 evaluable", "AUC has 11 evaluable subjects in stage 1, outside")
	warns(t, interim(t, design(t, "xu-e-high", 48), stage1(48, seen{0.9, 0.8}, seen{1, 0.35})).Warnings, "CV of Cmax", "The cap of 180 subjects leaves Cmax a power of")
}

func TestWarningsAtTheFinalAnalysis(t *testing.T) {
	b, first := design(t, "potvin-b", 24), stage1(24, undecided, passing)
	warns(t, final(t, b, withStage(first, 24, undecided, passing)).Warnings)
	warns(t, final(t, b, withStage(first, 22, undecided, passing)).Warnings, "Cmax has 22 evaluable subjects in stage 2, fewer than the 24")

	reused := withStage(first, 24, undecided, passing)
	for i := range 10 {
		reused.Subjects[24+i].ID = reused.Subjects[i].ID
	}
	warns(t, final(t, b, reused).Warnings, "1-6, 1-7 and 2 more")
}

// A sequence is as empty when its subjects dropped out as when it had none.
func TestWarningOfAnEmptySequence(t *testing.T) {
	b, data := design(t, "potvin-b", 24), withStage(stage1(24, seen{0.89, 0.21}, passing), 3, passing, passing)
	for metric, want := range map[string]string{"": "Cmax and AUC", "AUC": "AUC"} {
		warnings := final(t, b, data.Without([]analysis.Exclusion{{Stage: 2, Subject: "2-1", Metric: metric}})).Warnings
		warns(t, warnings, "no evaluable subject in sequence RT for "+want+".")
		equal(t, "a word of TR", strings.Contains(fmt.Sprint(warnings), "TR"), false)
	}
}
