package plan

import "testing"

// PowerTOST 1.5-7: sampleN.TOST gives 40 subjects at CV 30% and 66 at CV 40%.
func TestSingleStageRecommendationIsTheSampleSize(t *testing.T) {
	c := must(ChooseN1(t.Context(), design(t, `method="single-stage"; expected_cv=0.3; dropout=0.1`), SizeSearch{HighCV: 0.4}, nil))(t)
	if c.SingleStageN != 40 || c.SingleStageHighN != 66 || c.Design.N1 != 40 || c.Recommended.ToDose != 46 {
		t.Errorf("got %d, %d and %+v", c.SingleStageN, c.SingleStageHighN, c.Recommended)
	}
}

func TestRecommendationFollowsItsRule(t *testing.T) {
	d := design(t, `method="potvin-b"; n1=12`)
	candidate := func(n1 int, power, meanN float64, verdict Verdict) Candidate {
		return Candidate{N1: n1, Expected: Point{Figures: Figures{Pass: power, MeanN: meanN}}, Verdict: verdict}
	}
	for _, c := range []struct {
		name       string
		candidates []Candidate
		want       int
	}{
		{"the largest within 5%", []Candidate{candidate(12, 0.8, 40, Holds), candidate(24, 0.8, 41.9, Holds), candidate(36, 0.9, 42.1, Holds)}, 24},
		{"not below 12", []Candidate{candidate(8, 0.9, 10, Holds), candidate(12, 0.9, 14, Holds)}, 12},
		{"enough power", []Candidate{candidate(12, 0.79, 20, Holds), candidate(30, 0.8, 35, Holds)}, 30},
		{"one that holds", []Candidate{candidate(12, 0.8, 20, Exceeds), candidate(30, 0.8, 35, Holds)}, 30},
		{"none holds", []Candidate{candidate(12, 0.8, 20, Exceeds), candidate(30, 0.8, 35, Exceeds)}, 12},
	} {
		if got := recommend(d, c.candidates); got == nil || got.N1 != c.want {
			t.Errorf("%s: got %+v, want %d", c.name, got, c.want)
		}
	}
}

func TestNoSizeIsRecommendedWithoutThePower(t *testing.T) {
	c := must(ChooseN1(t.Context(), design(t, `method="xu-e-low"; expected_cv=0.5`), SizeSearch{}, nil))(t)
	if last := c.Candidates[len(c.Candidates)-1]; c.Recommended != nil || c.Design != nil || last.N1 > 40 {
		t.Errorf("a cap of 42 gave %+v, from sizes up to %d", c.Recommended, last.N1)
	}
	_, err := ChooseN1(t.Context(), design(t, `method="xu-e-low"`), SizeSearch{HighCV: 0.1}, nil)
	refused(t, err, "high_cv")
}
