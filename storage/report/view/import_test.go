package view

import (
	"strings"
	"testing"

	"twostage/analysis"
	"twostage/storage/pkfile"
)

// importShows checks the blocks' text, with each run of white space as one space.
func importShows(t *testing.T, blocks []Block, texts ...string) {
	t.Helper()
	var out strings.Builder
	if err := WriteText(&out, blocks); err != nil {
		t.Fatal(err)
	}
	for _, text := range texts {
		if !strings.Contains(strings.Join(strings.Fields(out.String()), " "), text) {
			t.Errorf("%q is not in:\n%s", text, &out)
		}
	}
}

func TestImportPreview(t *testing.T) {
	const file = "Subject,Period,Treatment,Cmax (ng/mL)\n1,1,A,2.5\n1,2,B,BLQ\n2,1,B,3.5\n2,2,A,4\n3,1,A,5\n3,2,B,6\n"
	preview := func(o pkfile.Options) []Block {
		p, err := pkfile.Inspect(pkfile.Request{File: pkfile.File{Content: []byte(file)}, Layout: analysis.Crossover, Metrics: []string{"Cmax"}, Options: o})
		if err != nil {
			t.Fatal(err)
		}
		return ImportPreview(p, analysis.Crossover)
	}
	importShows(t, preview(pkfile.Options{}), "it has 1 problem.", `3 Cmax (ng/mL) 1 "BLQ" is not a number`, "Question: Which is the test product", "7 3 2 B 6")
	importShows(t, preview(pkfile.Options{ExcludeUnusable: "no sample"}), "Answer 1 question before")
	importShows(t, preview(pkfile.Options{Test: "A", ExcludeUnusable: "no sample"}),
		"ready to import: 3 subjects", "Sequence TR Sequence RT Total Evaluable for Cmax (ng/mL) 1 2 1 3 2", "3 1 1 Cmax BLQ no sample")
}

func TestImportChanges(t *testing.T) {
	importShows(t, ImportChanges(nil), "No value has changed.")
	importShows(t, ImportChanges([]pkfile.Change{
		{Kind: pkfile.ValueChanged, Stage: 1, Subject: "7", Metric: "AUC", Treatment: "R", Old: "12.5"},
		{Kind: pkfile.SubjectAdded, Stage: 2, Subject: "8", New: "TR"},
		{Kind: pkfile.UnitChanged, Metric: "Cmax", Old: "ng/mL", New: "pg/mL"},
	}), "3 changes", "1 7 AUC of R 12.5 –", "2 8 Subject added – TR", "Unit of Cmax ng/mL pg/mL")
}
