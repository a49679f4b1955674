package gui

import (
	"testing"

	"twostage/protocol"
)

// plans opens the Plan step of a new study on a design file.
func plans(t *testing.T, design string) *user {
	u := newUser(t)
	u.createsStudy("Planned")
	u.willPick(u.file("design.toml", design))
	u.taps("Load a design file…")
	return u
}

func (u *user) computes(tool string, labelsAndValues ...string) {
	u.Helper()
	u.opensTab(tool)
	for i := 0; i < len(labelsAndValues); i += 2 {
		u.sets(labelsAndValues[i], labelsAndValues[i+1])
	}
	u.taps("Compute")
	u.paints()
}

func (u *user) protocol() protocol.Design { return u.app.study.State().Design }

// The figures in these tests are those of assets/reference.

func TestVerdictFollowsTheInputs(t *testing.T) {
	u := plans(t, "method = 'molins-1'\nn1 = 12")
	u.sees("does not hold the type I error")
	u.sets("α in stage 1", "0,03")
	u.sets("α in stage 2", "0.03")
	u.sees("holds the type I error at 5%", "4.99")
	for _, tab := range []string{"Type I error", "Power", "Sample size", "Futility", "Method"} {
		u.opensTab(tab)
		u.paints()
	}
	u.sets("Planned ratio (%)", "130")
	u.sees("Error: The planned ratio must lie inside the limits")
	u.doesNotSee("holds the type I error")
	if !u.button("Use in protocol").Disabled() {
		t.Error("an impossible design can be used")
	}
}

func TestAdjustedAlphaGoesIntoTheProtocol(t *testing.T) {
	u := plans(t, "method = 'molins-1'\nn1 = 12")
	u.computes("Adjust α", "Sizes of stage 1", "2")
	u.taps("Close")
	u.sees("Error: Must be from 4")
	u.computes("Adjust α", "Sizes of stage 1", "12; 18; 24")
	u.sees("α = 0.0300 in both stages", "4.993%")
	u.taps("Use this in the protocol")
	if d := u.protocol(); d.Alpha1 != 0.03 || d.Alpha2 != 0.03 {
		t.Errorf("the protocol has %+v", d)
	}
}

func TestAnAnswerGoesWhenTheDesignChanges(t *testing.T) {
	u := plans(t, "method = 'single-stage'\nexpected_cv = 0.3")
	u.computes("Best n1")
	// PowerTOST gives 40 subjects at CV 30%, and 66 at 40%.
	u.sees("Start with 40 evaluable subjects")
	u.sets("Expected CV (%)", "40")
	u.doesNotSee("Start with")
	u.taps("Compute", "Use this in the protocol")
	if d := u.protocol(); d.N1 != 66 {
		t.Errorf("the protocol has n1 %d", d.N1)
	}
}

func TestOptimiserFindsADesignOrSaysThatNoneIsFeasible(t *testing.T) {
	u := plans(t, "method = 'xu-e-low'")
	u.computes("Optimise", "Range of CVs (%)", "10 - 40")
	u.sees("No design is feasible")
	u.taps("Change the inputs")
	u.computes("Optimise", "Range of CVs (%)", "10 - 20", "Largest total size", "36")
	u.sees("The best method E")
	u.taps("Use this in the protocol")
	if d := u.protocol(); d.CapN != 36 || d.Alpha2 == 0.0363 {
		t.Errorf("the protocol has %+v", d)
	}
}

func TestEveryOtherToolAnswers(t *testing.T) {
	u := plans(t, "method = 'potvin-b'\nn1 = 12\npower_method = 'nct'")
	u.computes("What if", "True CVs (%)", "24")
	u.sees("4.882%", "81.79")
	u.taps("Change the inputs")
	u.computes("What if", "True ratios (%)", "", "Show", "Branches")
	u.sees("Causes of failure")
	u.computes("Two metrics", "CV of AUC (%)", "15", "Simulated studies", "10000")
	u.sees("passes on both Cmax and AUC")
	u.computes("Replicate?")
	u.sees("EMA", "FDA")
	u.computes("Bayes")
	u.sees("business aid")
	u.computes("Compare", "Method 1", "Molins type 2", "Method 3", "None")
	u.sees("This design", "Potvin C", "Exceeds 5%")
	u.taps("Use this in the protocol")
	if d := u.protocol(); d.Method != "molins-2" || d.N1 != 12 {
		t.Errorf("the protocol has %+v", d)
	}
}
