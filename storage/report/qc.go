package report

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"time"

	"twostage/analysis"
	"twostage/storage"
	"twostage/storage/pkfile"
)

//go:embed qc
var qcFiles embed.FS

// ExportQC writes and logs a zip file with the data, the design, the results,
// and programs in R and SAS that refit the models.
func ExportQC(study *storage.Study, path string) error {
	return study.Export(path, "QC bundle", func(w io.Writer, s storage.State) error {
		if s.Result(1) == nil {
			return errors.New("the study has no result to check: record the interim look first")
		}
		b := bundle{zip: zip.NewWriter(w)}
		b.fill(s)
		return errors.Join(b.err, b.zip.Close())
	})
}

// bundle keeps its first error, and the checksums of what it holds.
type bundle struct {
	zip  *zip.Writer
	sums bytes.Buffer
	err  error
}

func (b *bundle) add(name string, content []byte, err error) {
	if b.err == nil {
		b.err = err
	}
	if b.err != nil {
		return
	}
	var w io.Writer
	if w, b.err = b.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()}); b.err == nil {
		_, b.err = w.Write(content)
	}
	fmt.Fprintf(&b.sums, "%x  %s\n", sha256.Sum256(content), name)
}

// sheet adds a table that may hold a user's text.
func (b *bundle) sheet(name string, sheet pkfile.Sheet) {
	var out bytes.Buffer
	err := pkfile.WriteSheets(&out, pkfile.CSV, sheet)
	b.add(name, out.Bytes(), err)
}

// plain adds a table for the programs: ASCII, with no byte-order mark.
func (b *bundle) plain(name string, rows [][]string) {
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(rows)
	b.add(name, out.Bytes(), err)
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9._-]`)

func (b *bundle) fill(s storage.State) {
	if s.Damage != nil {
		b.add("DAMAGED.txt", []byte("This bundle comes from a damaged study file: "+s.Damage.String()+".\n"), nil)
	}
	for _, name := range []string{"README.txt", "refit.R", "refit.sas"} {
		content, err := qcFiles.ReadFile(path.Join("qc", name))
		b.add(name, content, err)
	}
	design, err := s.Design.TOML()
	b.add("design.toml", design, err)
	for stage := 1; stage <= 2; stage++ {
		if i := s.Import(stage); i != nil {
			b.add(fmt.Sprintf("imported/stage%d-%.80s", stage, unsafeInName.ReplaceAllString(i.File, "_")), i.Content, nil)
		}
	}
	data := s.Data()
	subjects := pkfile.Sheet{Header: []string{"subject", "stage", "id"}}
	for i, subject := range data.Subjects {
		subjects.Rows = append(subjects.Rows, append(numbers(i+1, subject.Stage), texts(subject.ID)...))
	}
	metrics := pkfile.Sheet{Header: []string{"metric", "name", "unit"}}
	for i, m := range data.Metrics {
		metrics.Rows = append(metrics.Rows, append(numbers(i+1), texts(m.Name, m.Unit)...))
	}
	results := resultSheets(s)
	b.sheet("subjects.csv", subjects)
	b.sheet("metrics.csv", metrics)
	b.sheet("results.csv", results[0])
	b.sheet("anova.csv", results[1])
	b.sheet("audit.csv", auditSheet(s))
	b.plain("data.csv", qcData(data, s.Analysed()))
	models, combinations := qcModels(s)
	b.plain("models.csv", models)
	b.plain("combinations.csv", combinations)
	b.add("SHA256SUMS", slices.Clone(b.sums.Bytes()), nil)
}

func figures[T int | float64](values ...T) []string {
	out := make([]string, len(values))
	for i, v := range values {
		out[i] = strconv.FormatFloat(float64(v), 'g', -1, 64)
	}
	return out
}

func qcData(data, analysed analysis.Dataset) [][]string {
	rows := [][]string{{"stage", "subject", "sequence", "period", "treatment", "metric", "value", "excluded"}}
	for i, subject := range data.Subjects {
		for m, pair := range subject.Values {
			excluded := 0
			if analysed.Subjects[i].Values[m] != pair {
				excluded = 1
			}
			for period, treatment := range subject.Sequence {
				value := pair.R
				if treatment == 'T' {
					value = pair.T
				}
				if value > 0 {
					rows = append(rows, slices.Concat(figures(subject.Stage, i+1), []string{string(subject.Sequence), strconv.Itoa(period + 1), string(treatment)},
						figures(m+1), figures(value), figures(excluded)))
				}
			}
		}
	}
	return rows
}

func qcModels(s storage.State) (models, combinations [][]string) {
	models = [][]string{{"metric", "first_stage", "last_stage", "model", "alpha", "n", "df", "mse", "ratio", "ci_lower", "ci_upper"}}
	combinations = [][]string{{"metric", "weight", "limit_lower", "limit_upper", "z_lower", "z_upper"}}
	model := string(analysis.Crossover)
	if s.Design.Layout == analysis.Parallel {
		model = string(s.Design.Test)
	}
	for stage := 1; stage <= 2; stage++ {
		r := s.Result(stage)
		if r == nil {
			continue
		}
		for i, m := range r.Look.Metrics {
			add := func(first int, fit *analysis.Fit, ratio float64, ci analysis.Interval) {
				models = append(models, slices.Concat(figures(i+1, first, stage), []string{model}, figures(m.Alpha, float64(fit.N()), fit.DF, fit.MSE, ratio, ci[0], ci[1])))
			}
			switch {
			case m.Stage2Fit != nil:
				add(2, m.Stage2Fit, m.Stage2Fit.Ratio(), m.Stage2Fit.CI(m.Alpha))
				add(1, m.Fit, m.Fit.Ratio(), m.Fit.CI(m.Alpha))
				for _, w := range s.Design.Weights {
					combinations = append(combinations, figures(float64(i+1), w, m.Limits[0], m.Limits[1], m.Z[0], m.Z[1]))
				}
			case m.Fit != nil:
				add(1, m.Fit, m.GMR, m.CI)
			}
		}
	}
	return models, combinations
}
