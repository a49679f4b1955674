package bayes

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"twostage/analysis"
)

func solve(t *testing.T, in Input) Rule {
	t.Helper()
	r, err := Solve(t.Context(), in, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// hwangsExample is his figure 2: σ0² = 5, σ² = 20, k = 1 and c = 0.001.
func hwangsExample() Input {
	return Input{
		Loss: Quadratic, Layout: analysis.Crossover, PriorRatio: 1, PriorSD: math.Sqrt(5), CV: analysis.CV(10),
		SubjectCost: 0.001, RejectCost: 1, BreakEven: math.E, Subjects: 200,
	}
}

func TestStandardFormOfHwangsExample(t *testing.T) {
	r := solve(t, hwangsExample())
	near(t, "c*", r.C, 0.02, 1e-12)
	near(t, "s0*", r.S0, 5, 1e-12)
	near(t, "SD after 86", r.Steps[86].SD, math.Sqrt(1/(0.2+86.0/20)), 1e-12)
	if r.Advice != Sample || len(r.Steps) != 201 {
		t.Errorf("got the advice %s and %d steps", r.Advice, len(r.Steps))
	}
}

// exactDiscrete solves the problem as a sponsor faces it: in natural units, one
// subject at a time, with normal steps. It returns the continuation region of
// the ln ratio for each n.
func exactDiscrete(in Input) [][2]float64 {
	const horizon, size = 400, 900
	unit := math.Log(in.BreakEven)
	h := 6 * unit / size
	variance := func(n int) float64 { return 1 / (1/(in.PriorSD*in.PriorSD) + float64(n)/(2*math.Log1p(in.CV*in.CV))) }
	risk, regions := make([]float64, size), make([][2]float64, horizon+1)
	for n := horizon; n >= 0; n-- {
		step := math.Sqrt(variance(n)-variance(n+1)) / h
		kernel, total := make([]float64, int(6*step)+2), -1.0
		for k := range kernel {
			kernel[k] = math.Exp(-float64(k*k) / (2 * step * step))
			total += 2 * kernel[k]
		}
		next := make([]float64, size)
		for j := range next {
			y, goOn := float64(j)*h, in.SubjectCost
			for k := 1 - len(kernel); k < len(kernel); k++ {
				goOn += kernel[max(k, -k)] / total * risk[min(max(j+k, -j-k), size-1)]
			}
			next[j] = in.RejectCost * min(1, 1+in.Loss.excess(y/unit, variance(n)/(unit*unit)))
			if n < horizon && goOn < next[j] {
				if regions[n][1] == 0 {
					regions[n][0] = max(y-h/2, 0)
				}
				next[j], regions[n][1] = goOn, y+h/2
			}
		}
		risk = next
	}
	return regions
}

func TestAdjustmentAgreesWithDiscreteInduction(t *testing.T) {
	absolute := DefaultInput()
	absolute.Loss = Absolute
	for _, in := range []Input{DefaultInput(), absolute, hwangsExample()} {
		r, exact, unit := solve(t, in), exactDiscrete(in), in.unit()
		for _, n := range []int{4, 12, 24, 36, 60} {
			s := r.Steps[n]
			near(t, fmt.Sprint(in.Loss, " inner at ", n), math.Log(max(s.Claim[1], 1)), exact[n][0], 0.01*unit)
			near(t, fmt.Sprint(in.Loss, " outer at ", n), math.Log(s.Keep[1]), exact[n][1], 0.01*exact[n][1])
		}
	}
}

func TestOnlyTheRatioOfTheCostsMatters(t *testing.T) {
	in := DefaultInput()
	crossover := solve(t, in)
	// Parallel groups learn from two subjects what a crossover does from one.
	in.Layout, in.SubjectCost, in.RejectCost = analysis.Parallel, in.SubjectCost/2*7, in.RejectCost*7
	parallel := solve(t, in)
	near(t, "c", parallel.C, crossover.C, 1e-15)
	near(t, "SD", parallel.Steps[24].SD, crossover.Steps[12].SD, 1e-15)
}

func TestAdviceOnThePrior(t *testing.T) {
	for want, prior := range map[Advice][2]float64{Claim: {1.02, 0.02}, Sample: {1.25, 0.1}, GiveUp: {0.5, 0.05}} {
		in := DefaultInput()
		in.PriorRatio, in.PriorSD = prior[0], prior[1]
		if got := solve(t, in).Advice; got != want {
			t.Errorf("the prior %v gives %s, want %s", prior, got, want)
		}
	}
}

func TestProgressRisesToOne(t *testing.T) {
	var seen []float64
	if _, err := Solve(t.Context(), DefaultInput(), func(done float64) { seen = append(seen, done) }); err != nil {
		t.Fatal(err)
	}
	if len(seen) < 3 || !slices.IsSorted(seen) || seen[0] < 0 || seen[len(seen)-1] != 1 {
		t.Errorf("progress went %v", seen)
	}
}

func TestSolveRefuses(t *testing.T) {
	for _, bad := range []struct {
		key    string
		change func(*Input)
	}{
		{"loss", func(in *Input) { in.Loss = "" }},
		{"layout", func(in *Input) { in.Layout = "replicate" }},
		{"prior_ratio", func(in *Input) { in.PriorRatio = 95 }},
		{"prior_sd", func(in *Input) { in.PriorSD = 0 }},
		{"prior_sd", func(in *Input) { in.PriorSD, in.BreakEven = 5, 1.01 }},
		{"cv", func(in *Input) { in.CV = math.NaN() }},
		{"subject_cost", func(in *Input) { in.SubjectCost = -1 }},
		{"subject_cost", func(in *Input) { in.SubjectCost = 1e-6 }},
		{"reject_cost", func(in *Input) { in.RejectCost = 0 }},
		{"break_even", func(in *Input) { in.BreakEven = 0.8 }},
		{"subjects", func(in *Input) { in.Subjects = 0 }},
	} {
		in := DefaultInput()
		bad.change(&in)
		_, err := Solve(t.Context(), in, nil)
		wantKey(t, err, bad.key)
	}
}

func TestAnyValidInputGivesOrderedFiniteBoundaries(t *testing.T) {
	inputs := rapid.Custom(func(t *rapid.T) Input {
		between := func(lo, hi float64) float64 {
			return lo * math.Pow(hi/lo, float64(rapid.IntRange(0, 8).Draw(t, ""))/8.001)
		}
		return Input{
			Loss: rapid.SampledFrom(losses).Draw(t, "loss"), Layout: analysis.Crossover, PriorRatio: between(0.1, 10), PriorSD: between(0.001, 10),
			CV: between(0.01, 1000), SubjectCost: between(1e-6, 10), RejectCost: 1, BreakEven: between(1.01, 10), Subjects: 40,
		}
	}).Filter(func(in Input) bool { return in.Validate() == nil })
	for seed := range 15 {
		r := solve(t, inputs.Example(seed))
		if _, err := json.Marshal(r); err != nil {
			t.Fatalf("%+v: %v", r.Input, err)
		}
		for _, s := range r.Steps {
			if s.Claim[1] > s.Keep[1] || s.Claim[0] > 1 || s.Keep[0] > 1 || s.Claim[1] > r.Input.BreakEven*(1+1e-12) {
				t.Fatalf("%+v gives %+v", r.Input, s)
			}
		}
	}
}
