package report

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"twostage/analysis"
	"twostage/storage/pkfile"
)

func TestExportedDataReadBackAsAnalysed(t *testing.T) {
	s := small(t, "method = 'potvin-b'")
	check(t, s.Exclude(analysis.Exclusion{Subject: "S2004", Metric: "AUC"}, "Sample lost"))
	d := s.State().Design
	for name, options := range map[string]pkfile.Options{"data.csv": {}, "data.xlsx": {Sheet: "As analysed"}} {
		path := filepath.Join(t.TempDir(), name)
		check(t, ExportSheets(s, path, Data))
		file, err := pkfile.Load(path)
		check(t, err)
		read, err := pkfile.Read(pkfile.Request{File: file, Layout: d.Layout, Metrics: d.Metrics, Options: options})
		check(t, err)
		if changes := pkfile.Compare(s.State().Analysed(), read.Data); len(changes) > 0 {
			t.Errorf("%s: %v", name, changes)
		}
	}
}

func TestResultsAreExportedUnroundedWithTheirStatus(t *testing.T) {
	s := small(t, "method = 'potvin-b'")
	check(t, s.Exclude(analysis.Exclusion{Subject: "S2004"}, "Late"))
	r, err := s.RecordFinal()
	check(t, err)
	path := filepath.Join(t.TempDir(), "results.csv")
	check(t, ExportSheets(s, path, Results))
	content, err := os.ReadFile(path)
	check(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	check(t, err)
	var statuses []string
	for _, row := range rows[1:] {
		statuses = append(statuses, row[2])
	}
	if want := []string{"in force", "superseded", "in force", "without late exclusions"}; !slices.Equal(slices.Compact(statuses), want) {
		t.Errorf("got %q, want %q", statuses, want)
	}
	if got, _ := strconv.ParseFloat(rows[5][slices.Index(rows[0], "ci_lower")], 64); got != r.Look.Metrics[0].CI[0] {
		t.Errorf("got %v, want %v", got, r.Look.Metrics[0].CI[0])
	}
}

func TestAReasonNeverBecomesAFormula(t *testing.T) {
	const reason = "=SUM(A1:A2)"
	s := small(t, "method = 'potvin-b'")
	check(t, s.Exclude(analysis.Exclusion{Subject: "S2004"}, reason))
	cell := "I" + strconv.Itoa(len(s.State().Trail)+1)
	path := filepath.Join(t.TempDir(), "audit")
	check(t, ExportSheets(s, path+".xlsx", Audit))
	check(t, ExportSheets(s, path+".csv", Audit))
	book, err := excelize.OpenFile(path + ".xlsx")
	check(t, err)
	value, _ := book.GetCellValue("Audit trail", cell)
	formula, _ := book.GetCellFormula("Audit trail", cell)
	check(t, book.Close())
	text, err := os.ReadFile(path + ".csv")
	if value != reason || formula != "" || err != nil || !strings.Contains(string(text), "'"+reason) {
		t.Errorf("the workbook has %q with the formula %q; the CSV is\n%s", value, formula, text)
	}
}
