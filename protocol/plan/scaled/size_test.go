package scaled

import "testing"

// The expected sizes are from PowerTOST 1.5-7's sampleN.scABEL, sampleN.RSABE and
// sampleN.scABEL.ad, for 80% power at a ratio of 0.90.
func TestSizeAgreesWithPowerTOST(t *testing.T) {
	known := levels{}
	for cv, want := range map[float64][2]int{0.2: {18, 20}, 0.3: {34, 32}, 0.4: {30, 24}, 0.5: {28, 22}, 0.6: {32, 24}} {
		for i, regulator := range regulators {
			if got := known.size(Study{Regulator: regulator}, cv, 0.9, 0.8); got != want[i] {
				t.Errorf("%s at CV %g needs %d subjects, want %d", regulator, cv, got, want[i])
			}
		}
	}
	if got := known.size(Study{Regulator: EMA, Adjust: true}, 0.3, 0.9, 0.8); got != 42 {
		t.Errorf("the adjusted criterion needs %d subjects, want 42", got)
	}
}

func TestSizeAtItsBounds(t *testing.T) {
	for ratio, want := range map[float64]int{1: 12, 1.249: 0, 1.3: 0} {
		if got := (levels{}).size(Study{Regulator: EMA}, 0.1, ratio, 0.8); got != want {
			t.Errorf("the ratio %g needs %d subjects, want %d", ratio, got, want)
		}
	}
}
