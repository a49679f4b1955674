package storage

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"testing"

	"twostage/protocol"
)

// openWith opens a study as a later version with one more migration would.
func openWith(t *testing.T, path, migration string) (*Study, error) {
	t.Helper()
	s := must(newStudy(path, statistician))(t)
	s.migrations = append(slices.Clone(migrations), migration)
	return s, s.Reload()
}

func TestAMigrationIsBackedUpAndLogged(t *testing.T) {
	old := advance(t, draft(t, potvinB), protocol.AwaitingStage2)
	state := must(openWith(t, old.Path(), "CREATE TABLE later (x INTEGER) STRICT"))(t).State()
	if n := len(old.State().Trail); state.Damage != nil || !slices.Equal(state.Trail[:n], old.State().Trail) || state.Trail[n].Action != migrated {
		t.Errorf("damage %v, trail %+v", state.Damage, state.Trail)
	}
	if _, err := Open(old.Path(), statistician); !errors.Is(err, ErrNewer) {
		t.Errorf("this version opened the upgraded file with %v", err)
	}
	if backup := must(Open(old.Path()+".format1.bak", statistician))(t).State(); backup.Damage != nil || backup.Head() != old.State().Head() {
		t.Error("the backup is not the study as it was")
	}
}

func TestAFailedMigrationLeavesTheFileAlone(t *testing.T) {
	path := draft(t, potvinB).Path()
	before := must(os.ReadFile(path))(t)
	for range 2 {
		if _, err := openWith(t, path, "CREATE TABLE later (x INTEGER); SELECT * FROM nowhere"); err == nil {
			t.Fatal("the migration should fail")
		}
	}
	if !bytes.Equal(before, must(os.ReadFile(path))(t)) {
		t.Error("the file changed")
	}
	must(os.Stat(path + ".format1.bak2"))(t)
}

func TestAMigrationDoesNotHealDamage(t *testing.T) {
	path := advance(t, draft(t, potvinB), protocol.Locked).Path()
	editSQL(t, path, "DELETE FROM audit WHERE number = 2; DELETE FROM records WHERE entry = 2")
	if must(openWith(t, path, "SELECT 1"))(t).State().Damage == nil {
		t.Error("the removed entry is no longer noticed")
	}
}
