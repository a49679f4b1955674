package analysis

import (
	"reflect"
	"testing"
)

func twoMetrics() Dataset {
	return Dataset{
		Metrics: []Metric{{Name: "Cmax"}, {Name: "AUC"}},
		Subjects: []Subject{
			{Stage: 1, ID: "1", Sequence: TR, Values: []Pair{{1, 2}, {3, 4}}},
			{Stage: 1, ID: "2", Sequence: RT, Values: []Pair{{5, 6}, {7, 8}}},
			{Stage: 2, ID: "1", Sequence: TR, Values: []Pair{{9, 10}, {11, 12}}},
		},
	}
}

func TestEvaluable(t *testing.T) {
	for sequence, want := range map[Sequence][4]bool{
		TR: {true, false, false, false}, RT: {true, false, false, false},
		OnlyT: {true, true, false, false}, OnlyR: {true, false, true, false},
	} {
		s := Subject{Sequence: sequence, Values: []Pair{{1, 1}, {T: 1}, {R: 1}, {}}}
		for metric := range want {
			if s.Evaluable(metric) != want[metric] {
				t.Errorf("sequence %s with %+v: evaluable is not %v", sequence, s.Values[metric], want[metric])
			}
		}
	}
}

func TestStageCountAndMetricIndex(t *testing.T) {
	d := twoMetrics()
	got := []int{len(d.Stage(1).Subjects), d.Stage(2).Count(TR), d.Stage(2).Count(RT), d.Count(TR), d.Stage(2).MetricIndex("auc"), d.MetricIndex("AUC0-t")}
	if want := []int{2, 1, 0, 2, 1, -1}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWithoutTakesOneStagesSubjectFromACopy(t *testing.T) {
	d, want := twoMetrics(), twoMetrics()
	want.Subjects[0].Values[1], want.Subjects[1].Values = Pair{}, []Pair{{}, {}}
	got := d.Without([]Exclusion{{Stage: 1, Subject: "1", Metric: "auc"}, {Stage: 1, Subject: "2"}, {Stage: 2, Subject: "2"}})
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if !reflect.DeepEqual(d, twoMetrics()) {
		t.Errorf("the original became %v", d)
	}
}
