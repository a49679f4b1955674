// Package analysis says what the data of a bioequivalence trial show: the
// fixed-effects ANOVA, confidence intervals and summary statistics. All
// models are fitted to ln-transformed values.
package analysis

import (
	"slices"
	"strings"
)

// Sequence is the order of treatments that a subject was randomised to. In a
// parallel-group trial it holds one treatment.
type Sequence string

// The sequences of a 2×2 crossover, and the two arms of a parallel trial.
const (
	TR    Sequence = "TR"
	RT    Sequence = "RT"
	OnlyT Sequence = "T"
	OnlyR Sequence = "R"
)

// Layout is how treatments are assigned to subjects.
type Layout string

// The layouts that can be analysed.
const (
	Crossover Layout = "crossover"
	Parallel  Layout = "parallel"
)

// Sequences returns the layout's two groups, the one that starts with T first.
func (l Layout) Sequences() [2]Sequence {
	if l == Parallel {
		return [2]Sequence{OnlyT, OnlyR}
	}
	return [2]Sequence{TR, RT}
}

// Metric is a PK parameter. Unit is empty where the file gave none.
type Metric struct {
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
}

// Pair holds one subject's untransformed values of one metric under the test
// and the reference product. Values are positive; 0 means missing.
type Pair struct {
	T float64 `json:"t,omitempty"`
	R float64 `json:"r,omitempty"`
}

// Subject is one person, identified by stage and ID together.
type Subject struct {
	Stage    int      `json:"stage"`
	ID       string   `json:"id"`
	Sequence Sequence `json:"sequence"`
	// Values has one element for each of Dataset.Metrics.
	Values []Pair `json:"values"`
}

// Evaluable reports whether the subject has every value of the metric that
// its sequence calls for.
func (s Subject) Evaluable(metric int) bool {
	v := s.Values[metric]
	return (v.T > 0 || s.Sequence == OnlyR) && (v.R > 0 || s.Sequence == OnlyT)
}

// Dataset holds the PK parameters of one or both stages.
type Dataset struct {
	Metrics  []Metric  `json:"metrics"`
	Subjects []Subject `json:"subjects"`
}

// MetricIndex finds a metric without regard to case, or returns -1.
func (d Dataset) MetricIndex(name string) int {
	return slices.IndexFunc(d.Metrics, func(m Metric) bool { return strings.EqualFold(m.Name, name) })
}

// Stage returns the subjects of one stage.
func (d Dataset) Stage(stage int) Dataset {
	out := Dataset{Metrics: d.Metrics}
	for _, s := range d.Subjects {
		if s.Stage == stage {
			out.Subjects = append(out.Subjects, s)
		}
	}
	return out
}

// Count returns the number of subjects in a sequence.
func (d Dataset) Count(sequence Sequence) int {
	n := 0
	for _, s := range d.Subjects {
		if s.Sequence == sequence {
			n++
		}
	}
	return n
}

// Exclusion takes a subject out of the analysis of one metric, or of all
// where Metric is empty.
type Exclusion struct {
	Stage   int    `json:"stage"`
	Subject string `json:"subject"`
	Metric  string `json:"metric,omitempty"`
}

// Covers reports whether the exclusion applies to a subject's metric.
func (e Exclusion) Covers(s Subject, metric string) bool {
	return e.Stage == s.Stage && e.Subject == s.ID && (e.Metric == "" || strings.EqualFold(e.Metric, metric))
}

// Without returns a copy of the data in which the excluded values are missing.
func (d Dataset) Without(exclusions []Exclusion) Dataset {
	out := Dataset{Metrics: d.Metrics, Subjects: slices.Clone(d.Subjects)}
	for i := range out.Subjects {
		s := &out.Subjects[i]
		s.Values = slices.Clone(s.Values)
		for _, e := range exclusions {
			for m, metric := range d.Metrics {
				if e.Covers(*s, metric.Name) {
					s.Values[m] = Pair{}
				}
			}
		}
	}
	return out
}
