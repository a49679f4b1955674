package qualify

import (
	"bytes"
	"io/fs"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"twostage/assets"
	"twostage/storage/report"
)

// The sound checks of this run are the qualification of the build under test.
func TestOneWrongFigureFailsTheQualification(t *testing.T) {
	reference := fstest.MapFS{}
	names, _ := fs.Glob(assets.Reference, "reference/*")
	for _, name := range names {
		content, _ := assets.Reference.ReadFile(name)
		reference[name] = &fstest.MapFile{Data: bytes.Replace(content, []byte("0.828879354973998"), []byte("0.828880354973998"), 1)}
	}
	r, err := run(t.Context(), reference, false, nil)
	if err != nil {
		t.Fatal(err)
	}
	failed := failures(r.Checks)
	if r.Passed < 100 || len(failed) != 1 || r.Failed != 1 || !strings.HasPrefix(failed[0].Name, "shifted, CV 0.2,") {
		t.Fatalf("%d passed; failed: %+v", r.Passed, failed)
	}
	path := filepath.Join(t.TempDir(), "qualification.pdf")
	if err := r.WritePDF(path, report.Letter); err != nil {
		t.Fatal(err)
	}
	text, err := exec.Command("pdftotext", path, "-").Output()
	if err != nil {
		t.Skipf("the PDF's text needs pdftotext: %v", err)
	}
	for _, want := range []string{"THE QUALIFICATION FAILED", "0.828880355", "0.828879355", "1e-07", "PowerTOST", r.Version, "cores"} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("the PDF lacks %q", want)
		}
	}
}

func TestAChallengeFailsEveryCheck(t *testing.T) {
	if r, err := Run(t.Context(), true, nil); err != nil || r.Passed != 0 || r.Failed < 100 {
		t.Errorf("%d passed and %d failed: %v", r.Passed, r.Failed, err)
	}
}
