package storage

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"twostage/analysis"
	"twostage/protocol"
)

// signedStudy has nine entries: the lock is signed in the third, and the final
// analysis in the eighth.
func signedStudy(t *testing.T) *Study {
	t.Helper()
	key := newKey(t, statistician)
	s := advance(t, draft(t, potvinB), protocol.Locked)
	check(t, s.Sign(ProtocolStep, Author, key, passphrase))
	check(t, advance(t, s, protocol.Completed).Sign(FinalStep, Approver, key, passphrase))
	check(t, s.Export(filepath.Join(t.TempDir(), "x.txt"), "note", func(io.Writer, State) error { return nil }))
	return s
}

func damageAfter(t *testing.T, s *Study, statement string) *Damage {
	t.Helper()
	path := copyFile(t, s.Path())
	editSQL(t, path, statement)
	return must(Open(path, statistician))(t).State().Damage
}

func column[T any](t *testing.T, s *Study, query string) (values []T) {
	t.Helper()
	check(t, transact(s.Path(), reading, func(tx *sql.Tx) error {
		return eachRow(tx, query, func(rows *sql.Rows) {
			var v T
			check(t, rows.Scan(&v))
			values = append(values, v)
		})
	}))
	return values
}

// The tables and columns come from the file itself, so that one added later is covered too.
func TestAnyChangedCellOrRemovedRowIsNoticed(t *testing.T) {
	s, tried := signedStudy(t), 0
	last := len(s.State().Trail)
	for _, table := range column[string](t, s, "SELECT name FROM sqlite_schema WHERE type = 'table'") {
		for _, row := range column[int](t, s, "SELECT rowid FROM "+table) {
			where := fmt.Sprintf(" WHERE rowid = %d", row)
			statements := []string{"DELETE FROM " + table + where}
			for _, set := range column[string](t, s, `SELECT name || ' = ' || CASE type WHEN 'INTEGER' THEN name || ' + 100' WHEN 'TEXT' THEN name || ' || '' '''
				ELSE 'CAST(' || name || ' || '' '' AS BLOB)' END FROM pragma_table_info('`+table+`')`) {
				statements = append(statements, "UPDATE "+table+" SET "+set+where)
			}
			for _, statement := range statements {
				tried++
				damage := damageAfter(t, s, statement)
				if damage == nil || table != "head" && damage.Entry != row || table == "head" && damage.Entry < last {
					t.Errorf("%s: found %v", statement, damage)
				}
			}
		}
		if damageAfter(t, s, "DROP TABLE "+table) == nil {
			t.Errorf("the loss of table %s went unnoticed", table)
		}
	}
	if tried < 150 {
		t.Errorf("only %d edits were tried", tried)
	}
	if damage := damageAfter(t, s, "SELECT 1"); damage != nil {
		t.Errorf("an untouched copy has %v", damage)
	}
}

func TestRemovedLastEntriesAreNoticed(t *testing.T) {
	s := signedStudy(t)
	const cut = "DELETE FROM audit WHERE number > 6; DELETE FROM records WHERE entry > 6;"
	if damage := damageAfter(t, s, cut); damage == nil || *damage != (Damage{7, "has been removed"}) {
		t.Errorf("found %v", damage)
	}
	if damageAfter(t, s, cut+"UPDATE head SET entries = 6, seal = (SELECT hash FROM audit WHERE number = 6)") == nil {
		t.Error("a head pointed at an earlier entry went unnoticed")
	}
}

func TestTheTriggersStopASlip(t *testing.T) {
	err := transact(draft(t, potvinB).Path(), writing, func(tx *sql.Tx) error {
		_, err := tx.Exec("UPDATE audit SET reason = 'x'")
		return err
	})
	if err == nil || !strings.Contains(err.Error(), "append-only") {
		t.Errorf("got %v", err)
	}
}

// rechain makes every hash and the head agree with the rows, as a forger who knows the format would.
func rechain(t *testing.T, tx *sql.Tx) {
	t.Helper()
	rows, previous := must(readTables(tx))(t), ""
	for _, e := range rows.audit {
		e.Covers = covers(rows.records[e.Number], rows.files[e.Number])
		previous = e.chained(previous)
		must(tx.Exec("UPDATE audit SET covers = ?, hash = ? WHERE number = ?", e.Covers, previous, e.Number))(t)
	}
	must(tx.Exec("UPDATE head SET entries = ?, seal = ?", len(rows.audit), seal(len(rows.audit), previous)))(t)
}

func TestARewrittenChainUnderASignatureIsNoticed(t *testing.T) {
	s := signedStudy(t)
	edit(t, s.Path(), func(tx *sql.Tx) {
		must(tx.Exec(`UPDATE records SET content = replace(content, '"n2":12', '"n2":14') WHERE entry = 5`))(t)
		rechain(t, tx)
	})
	state := reopen(t, s).State()
	if state.Damage == nil || state.Damage.Entry != 5 || !strings.Contains(state.Damage.Problem, "rewritten") {
		t.Fatalf("found %v", state.Damage)
	}
	if !state.Signatures[0].Valid || state.Signatures[1].Valid {
		t.Error("only the signature before the change should be valid")
	}
}

func TestADamagedStudyIsReadButNotChanged(t *testing.T) {
	s := advance(t, draft(t, potvinB), protocol.AwaitingStage2)
	editSQL(t, s.Path(), "UPDATE audit SET name = 'Someone else' WHERE number = 2")
	// The first attempt is by a program that opened the study while it was whole.
	for _, study := range []*Study{s, reopen(t, s)} {
		if err := study.Exclude(analysis.Exclusion{Subject: "101"}, "x"); !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v, want ErrDamaged", err)
		}
		if state := study.State(); state.Result(1) == nil || !state.Frozen() {
			t.Error("the study should be frozen, with its result in view")
		}
	}
}
