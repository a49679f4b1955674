package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"twostage/analysis"
	"twostage/protocol"
	"twostage/storage"
	"twostage/storage/pkfile"
	"twostage/storage/report/view"
)

// Content is a part of a study that can be exported for a spreadsheet.
type Content string

// The parts that can be exported.
const (
	// Data are the values as analysed: excluded ones are missing.
	Data Content = "data"
	// Results are the recorded looks, superseded ones included, unrounded.
	Results Content = "results"
	Audit   Content = "audit"
)

// ExportSheets writes and logs a part of the study, as CSV or .xlsx by the path's ending.
func ExportSheets(study *storage.Study, path string, content Content) error {
	format, err := pkfile.FormatOf(path)
	if err != nil {
		return err
	}
	return study.Export(path, string(content), func(w io.Writer, s storage.State) error {
		sheets, err := sheetsOf(s, content)
		if err != nil {
			return err
		}
		// A CSV file holds one table, so that programs can read it.
		if format == pkfile.CSV {
			sheets = sheets[:1]
		}
		if s.Damage != nil {
			sheets = slices.Insert(sheets, 0, pkfile.Sheet{Name: "Damaged", Header: []string{"DAMAGED STUDY FILE: " + s.Damage.String()}})
		}
		return pkfile.WriteSheets(w, format, sheets...)
	})
}

func sheetsOf(s storage.State, content Content) ([]pkfile.Sheet, error) {
	switch {
	case content == Audit:
		return []pkfile.Sheet{auditSheet(s)}, nil
	case content == Data && len(s.Imports) == 0:
		return nil, errors.New("the study has no data yet: import stage 1 first")
	case content == Data:
		imported := pkfile.DataSheet(s.Design.Layout, s.Data())
		imported.Name = "As imported"
		if len(s.Exclusions) == 0 {
			return []pkfile.Sheet{imported}, nil
		}
		analysed := pkfile.DataSheet(s.Design.Layout, s.Analysed())
		analysed.Name = "As analysed"
		return []pkfile.Sheet{analysed, imported, exclusionSheet(s)}, nil
	case content == Results && len(s.Results) == 0:
		return nil, errors.New("the study has no result yet: record the interim look first")
	case content == Results:
		return resultSheets(s), nil
	}
	return nil, fmt.Errorf("%q cannot be exported: use %s, %s or %s", content, Data, Results, Audit)
}

func texts(values ...string) []pkfile.Cell {
	cells := make([]pkfile.Cell, len(values))
	for i, v := range values {
		cells[i] = pkfile.Text(v)
	}
	return cells
}

func numbers[T int | float64](values ...T) []pkfile.Cell {
	cells := make([]pkfile.Cell, len(values))
	for i, v := range values {
		cells[i] = pkfile.Number(float64(v))
	}
	return cells
}

func optional(x *float64) []pkfile.Cell {
	if x == nil {
		return make([]pkfile.Cell, 1)
	}
	return numbers(*x)
}

func auditSheet(s storage.State) pkfile.Sheet {
	sheet := pkfile.Sheet{Name: "Audit trail", Header: []string{"number", "time", "account", "name", "role", "action", "old", "new", "reason", "version", "covers", "hash"}}
	for _, e := range s.Trail {
		sheet.Rows = append(sheet.Rows, append(numbers(e.Number), texts(e.Time, e.Account, e.Name, e.Role, string(e.Action), e.Old, e.New, e.Reason, e.Version, e.Covers, e.Hash)...))
	}
	return sheet
}

func exclusionSheet(s storage.State) pkfile.Sheet {
	sheet := pkfile.Sheet{Name: "Exclusions", Header: []string{"entry", "stage", "subject", "metric", "action", "late", "reason"}}
	for _, e := range s.Exclusions {
		sheet.Rows = append(sheet.Rows, append(numbers(e.Entry.Number, e.Stage),
			texts(e.Subject, cmp.Or(e.Metric, "all"), string(e.Entry.Action), strconv.FormatBool(e.Late), e.Entry.Reason)...))
	}
	return sheet
}

func resultSheets(s storage.State) []pkfile.Sheet {
	header := func(names ...string) []string { return append([]string{"entry", "look", "status", "metric"}, names...) }
	results := pkfile.Sheet{Name: "Results", Header: header("study_outcome", "outcome", "n", "n2", "df", "mse", "cv", "gmr", "alpha", "ci_lower", "ci_upper", "limit_lower", "limit_upper", "power")}
	anova := pkfile.Sheet{Name: "ANOVA", Header: header("source", "df", "ss", "ms", "f", "p")}
	summary := pkfile.Sheet{Name: "Summary", Header: header("treatment", "n", "geometric_ls_mean", "mean", "sd", "cv", "geometric_mean", "median", "min", "max")}
	add := func(r storage.Result, look protocol.Look, status string) {
		for _, m := range look.Metrics {
			if m.Fit == nil {
				continue
			}
			key := append(numbers(r.Entry.Number), texts(view.LookTitle(s.Design, r.Stage), status, m.Name)...)
			results.Rows = append(results.Rows, slices.Concat(key, texts(string(look.Outcome), string(m.Outcome)), numbers(m.N, m.N2),
				numbers(m.DF, m.MSE, m.CV, m.GMR, m.Alpha, m.CI[0], m.CI[1], m.Limits[0], m.Limits[1]), optional(m.Power)))
			for _, term := range m.Fit.ANOVA {
				test := make([]pkfile.Cell, 2)
				if term.Test != nil {
					test = numbers(term.Test.F, term.Test.P)
				}
				anova.Rows = append(anova.Rows, slices.Concat(key, texts(term.Source), numbers(float64(term.DF), term.SS, term.MS), test))
			}
			describe := func(treatment string, lsMean float64, x analysis.Summary) []pkfile.Cell {
				return slices.Concat(key, texts(treatment), numbers(float64(x.N), math.Exp(lsMean), x.Mean, x.SD, x.CV, x.GeoMean, x.Median, x.Min, x.Max))
			}
			summary.Rows = append(summary.Rows, describe("T", m.Fit.LSMeanT, m.Fit.SummaryT), describe("R", m.Fit.LSMeanR, m.Fit.SummaryR))
		}
	}
	for _, r := range s.Results {
		if r.SupersededBy != 0 {
			add(r, r.Look, "superseded")
			continue
		}
		add(r, r.Look, "in force")
		if r.Otherwise != nil {
			add(r, *r.Otherwise, "without late exclusions")
		}
	}
	return []pkfile.Sheet{results, anova, summary}
}
