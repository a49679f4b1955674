package report

import (
	"archive/zip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"twostage/analysis"
	"twostage/storage"
)

func unpackedBundle(t *testing.T, s *storage.Study) string {
	t.Helper()
	path, dir := filepath.Join(t.TempDir(), "qc.zip"), t.TempDir()
	check(t, ExportQC(s, path))
	archive, err := zip.OpenReader(path)
	check(t, err)
	check(t, os.CopyFS(dir, archive))
	check(t, archive.Close())
	return dir
}

// R's lm and t.test are the independent source.
func TestRRefitsTheModels(t *testing.T) {
	// Each model has six figures, and each combination test two more.
	for design, want := range map[string]string{
		"method = 'potvin-b'":                        "24 figures compared, 0 differ",
		"method = 'maurer'":                          "40 figures compared, 0 differ",
		"method = 'fuglsang-parallel-b'":             "24 figures compared, 0 differ",
		"method = 'fuglsang-parallel-b'\ntest = 't'": "24 figures compared, 0 differ",
	} {
		s := small(t, design)
		check(t, s.Exclude(analysis.Exclusion{Subject: "S2004", Metric: "AUC"}, "Sample lost"))
		_, err := s.RecordFinal()
		check(t, err)
		if out, err := tool(t, unpackedBundle(t, s), "Rscript", "--vanilla", "refit.R"); err != nil || !strings.Contains(out, want) {
			t.Errorf("%s: %v\n%s", design, err, out)
		}
	}
}

func TestRNoticesAChangedValue(t *testing.T) {
	dir := unpackedBundle(t, small(t, "method = 'potvin-b'"))
	if out, err := tool(t, dir, "sha256sum", "--check", "SHA256SUMS"); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	path := filepath.Join(dir, "data.csv")
	data, err := os.ReadFile(path)
	check(t, err)
	check(t, os.WriteFile(path, []byte(strings.Replace(string(data), "\n1,1,TR,1,T,1,", "\n1,1,TR,1,T,1,1", 1)), 0o600))
	if out, err := tool(t, dir, "Rscript", "--vanilla", "refit.R"); err == nil || !strings.Contains(out, "8 differ") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestNoTextOfTheUserReachesTheProgramsOrTheirInput(t *testing.T) {
	const code = `");quit(status=9);%abort;`
	s := conducted(t, "method = 'potvin-b'\nn1 = 16\nmetrics = ['C"+code+"']", storage.Details{Title: code}, 10, 0.35, func(i int) string { return numbered(i) + code })
	dir := unpackedBundle(t, s)
	for _, name := range []string{"refit.R", "refit.sas", "data.csv", "models.csv", "combinations.csv"} {
		if content, err := os.ReadFile(filepath.Join(dir, name)); err != nil || strings.Contains(string(content), "abort") {
			t.Errorf("%s: %v\n%s", name, err, content)
		}
	}
}
