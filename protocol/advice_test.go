package protocol

import (
	"fmt"
	"testing"

	"twostage/analysis"
)

func TestTheFirstSuggestion(t *testing.T) {
	for situation, want := range map[Situation]Method{
		{Europe, analysis.Crossover, 0.25, CVKnown}:         "single-stage",
		{Europe, analysis.Crossover, 0.25, CVRough}:         "potvin-b",
		{Europe, analysis.Crossover, 0.25, CVUnknown}:       "maurer",
		{NorthAmerica, analysis.Crossover, 0.25, CVUnknown}: "potvin-c",
		{NorthAmerica, analysis.Crossover, 1.2, CVRough}:    "maurer",
		{Anywhere, analysis.Parallel, 0.4, CVRough}:         "fuglsang-parallel-b",
		{NorthAmerica, analysis.Parallel, 0.4, CVRough}:     "fuglsang-parallel-c",
	} {
		equal(t, fmt.Sprint(situation), Suggest(situation)[0].Method, want)
	}
}

func TestSuggestionsFitTheSituation(t *testing.T) {
	check := func(s Situation) {
		suggestions, methods := Suggest(s), map[Method]bool{}
		for _, suggestion := range suggestions {
			p, err := FindPreset(suggestion.Method)
			methods[p.Method] = true
			switch crossover := s.Layout == analysis.Crossover; {
			case err != nil, suggestion.Reason == "", p.Caution != "",
				p.Design.Layout != s.Layout && p.Design.Rule != SingleStage,
				p.Design.Rule == Type2 && s.Regulator != NorthAmerica,
				crossover && !p.StudiedCV.IsZero() && !p.StudiedCV.Contains(s.CV):
				t.Errorf("%v is no fit for %v", suggestion, s)
			}
		}
		if n := len(suggestions); n < 1 || n > 3 || len(methods) != n {
			t.Errorf("%v gets %v", s, suggestions)
		}
	}
	for _, regulator := range []Regulator{Europe, NorthAmerica, Anywhere} {
		for _, certainty := range []Certainty{CVKnown, CVRough, CVUnknown} {
			for _, cv := range []float64{0.05, 0.1, 0.3, 0.55, 0.6, 1.5} {
				check(Situation{regulator, analysis.Crossover, cv, certainty})
				check(Situation{regulator, analysis.Parallel, cv, certainty})
			}
		}
	}
}
