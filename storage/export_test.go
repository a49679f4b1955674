package storage

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"twostage/protocol"
)

func writeStamp(w io.Writer, s State) error {
	_, err := io.WriteString(w, "report "+s.Stamp())
	return err
}

func TestAnExportIsWholeOrAbsent(t *testing.T) {
	s := draft(t, potvinB)
	path := filepath.Join(t.TempDir(), "report.pdf")
	check(t, os.WriteFile(path, []byte("earlier"), 0o600))
	refused(t, s, "half way", func() error {
		return s.Export(path, "report", func(w io.Writer, _ State) error {
			must(w.Write(make([]byte, 1<<16)))(t)
			return errors.New("half way")
		})
	})
	if string(must(os.ReadFile(path))(t)) != "earlier" || len(must(os.ReadDir(filepath.Dir(path)))(t)) != 1 {
		t.Error("a failed export changed the folder")
	}
}

func TestNothingOverwritesAStudy(t *testing.T) {
	s := draft(t, potvinB)
	renamed := filepath.Join(t.TempDir(), "renamed.pdf")
	check(t, os.Rename(copyFile(t, s.Path()), renamed))
	for _, path := range []string{s.Path(), s.Path() + "-journal", renamed, filepath.Join(t.TempDir(), "new.TwoStage")} {
		refused(t, s, "nothing may overwrite", func() error { return s.Export(path, "report", writeStamp) })
		refused(t, s, "nothing may overwrite", func() error { return WriteFile(path, func(io.Writer) error { return nil }) })
	}
	refused(t, s, "folder", func() error { return s.Export(t.TempDir(), "report", writeStamp) })
}

func TestTraceExport(t *testing.T) {
	s := advance(t, draft(t, potvinB), protocol.Locked)
	older := copyFile(t, s.Path())
	advance(t, s, protocol.Stage1Imported)
	justBefore := copyFile(t, s.Path())
	path := filepath.Join(t.TempDir(), "report.pdf")
	check(t, s.Export(path, "report", writeStamp))
	content := must(os.ReadFile(path))(t)

	if e := must(reopen(t, s).State().TraceExport(content))(t); e.Number != 4 || !strings.Contains(e.New, checksum(content)) {
		t.Errorf("traced to %+v", e)
	}
	for _, c := range []struct {
		study   string
		content []byte
		cause   string
	}{
		{older, content, "put back to an older copy"},
		{justBefore, content, "put back to an older copy"},
		{draft(t, potvinB).Path(), content, "another study"},
		{s.Path(), append([]byte("edited "), content...), "changed since"},
		{s.Path(), []byte("anything"), "not exported from this study"},
	} {
		if _, err := must(Open(c.study, statistician))(t).State().TraceExport(c.content); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
}

func TestAFrozenStudyExportsWithoutLogging(t *testing.T) {
	s := draft(t, potvinB)
	check(t, os.Chmod(s.Path(), 0o444))
	path := filepath.Join(t.TempDir(), "report.pdf")
	check(t, s.Export(path, "report", writeStamp))
	if len(must(os.ReadFile(path))(t)) == 0 || len(reopen(t, s).State().Trail) != 1 {
		t.Error("want the file, and no entry")
	}
}
