package pkfile

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"twostage/analysis"
)

// Inspect reads comma- or tab-separated text with one row per subject and period.
func Inspect(r Request) (Preview, error) {
	in := csv.NewReader(bytes.NewReader(r.File.Content))
	if bytes.ContainsRune(r.File.Content, '\t') {
		in.Comma = '\t'
	}
	rows, err := in.ReadAll()
	if err != nil || len(rows) < 2 || len(rows) > 2*maxSubjects+1 {
		return Preview{}, fmt.Errorf("%s is not a table of PK parameters", r.File.Name)
	}
	p := Preview{Form: "text", Header: rows[0], RowCount: len(rows) - 1, Options: r.Options}
	find := func(names ...string) int {
		return slices.IndexFunc(p.Header, func(h string) bool { return slices.Contains(names, strings.ToLower(h)) })
	}
	need := func(names ...string) int {
		if find(names...) < 0 {
			p.Problems = append(p.Problems, Problem{Cause: "no column for " + names[0]})
		}
		return find(names...)
	}
	subject, stage, treatment := need("subject", "subj"), find("stage"), need("treatment", "trt", "treat")
	sequence := treatment
	if r.Layout != analysis.Parallel {
		sequence = need("sequence", "seq", "grp")
	}
	var columns []int
	for _, m := range r.Metrics {
		columns = append(columns, need(strings.ToLower(m)))
		p.Data.Metrics = append(p.Data.Metrics, analysis.Metric{Name: m})
	}
	if p.HasStageColumn = stage >= 0; len(p.Problems) > 0 {
		return p, nil
	}
	index := map[string]int{}
	for n, row := range rows[1:] {
		if n < 20 {
			p.Rows = append(p.Rows, Row{Number: n + 2, Cells: row})
		}
		s := analysis.Subject{Stage: max(r.Stage, 1), ID: row[subject], Sequence: analysis.Sequence(row[sequence]), Values: make([]analysis.Pair, len(columns))}
		if stage >= 0 {
			s.Stage, _ = strconv.Atoi(row[stage])
		}
		key := fmt.Sprint(s.Stage, " ", s.ID)
		if _, seen := index[key]; !seen {
			index[key], p.Data.Subjects = len(p.Data.Subjects), append(p.Data.Subjects, s)
		}
		for m, c := range columns {
			x, err := strconv.ParseFloat(row[c], 64)
			switch pair := &p.Data.Subjects[index[key]].Values[m]; {
			case row[c] == "" || row[c] == "NA":
			case err != nil || x <= 0:
				p.Problems = append(p.Problems, Problem{Row: n + 2, Column: p.Header[c], Subject: s.ID, Cause: "not a positive number"})
			case row[treatment] == "T":
				pair.T = x
			default:
				pair.R = x
			}
		}
	}
	return p, nil
}
