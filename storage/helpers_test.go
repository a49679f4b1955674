package storage

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"twostage/assets"
	"twostage/protocol"
	"twostage/storage/identity"
	"twostage/storage/pkfile"
)

const (
	potvinB    = "method = 'potvin-b'\nn1 = 14\ndropout = 0.1\n"
	passphrase = "correct horse battery"
)

var statistician = identity.Person{Name: "Test Signer", Role: "Statistician", Organisation: "Test CRO"}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refused wants an error that names the cause, and no new entry in the file.
func refused(t *testing.T, s *Study, cause string, action func() error) {
	t.Helper()
	before := reopen(t, s).State().Head()
	if err := action(); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want a refusal that mentions %q", err, cause)
	}
	if reopen(t, s).State().Head() != before {
		t.Errorf("the refusal (%s) changed the study", cause)
	}
}

func reopen(t *testing.T, s *Study) *Study {
	t.Helper()
	return must(Open(s.Path(), statistician))(t)
}

// stageFile is a stage of the synthetic sample that needs both; edits are pairs of old and new text.
func stageFile(t *testing.T, stage string, edits ...string) pkfile.File {
	t.Helper()
	content := must(assets.Samples.ReadFile("samples/two-stages-" + stage + ".csv"))(t)
	return pkfile.File{Name: "stage" + stage + ".csv", Content: []byte(strings.NewReplacer(edits...).Replace(string(content)))}
}

func draft(t *testing.T, design string) *Study {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study"+Extension)
	return must(Create(path, Details{Title: "A study"}, must(protocol.ParseDesign([]byte(design)))(t), statistician))(t)
}

func doTask(t *testing.T, s *Study, task protocol.Task) (err error) {
	t.Helper()
	switch task {
	case protocol.LockProtocol:
		err = s.Lock(t.Context(), nil)
	case protocol.ImportStage1:
		_, err = s.Import(1, stageFile(t, "1"), pkfile.Options{}, "")
	case protocol.RecordInterim:
		_, err = s.RecordInterim(t.Context(), nil)
	case protocol.ImportStage2:
		_, err = s.Import(2, stageFile(t, "2"), pkfile.Options{}, "")
	case protocol.RecordFinal:
		_, err = s.RecordFinal()
	default:
		t.Fatalf("the study is over, at %s", s.State().Phase())
	}
	return err
}

func advance(t *testing.T, s *Study, to protocol.Phase) *Study {
	t.Helper()
	for s.State().Phase() != to {
		check(t, doTask(t, s, s.State().Phase().Next()))
	}
	return s
}

func newKey(t *testing.T, person identity.Person) identity.Key {
	t.Helper()
	return must(identity.Create(filepath.Join(t.TempDir(), "identity.json"), person, passphrase))(t)
}

func copyFile(t *testing.T, from string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), filepath.Base(from))
	check(t, os.WriteFile(to, must(os.ReadFile(from))(t), 0o600))
	return to
}

// edit changes a file as someone with a database browser would.
func edit(t *testing.T, path string, change func(*sql.Tx)) {
	t.Helper()
	check(t, transact(path, writing, func(tx *sql.Tx) error {
		for _, table := range []string{"audit", "records", "files"} {
			must(tx.Exec("DROP TRIGGER IF EXISTS " + table + "_no_update; DROP TRIGGER IF EXISTS " + table + "_no_delete"))(t)
		}
		change(tx)
		return nil
	}))
}

func editSQL(t *testing.T, path, statement string) {
	t.Helper()
	edit(t, path, func(tx *sql.Tx) { must(tx.Exec(statement))(t) })
}
