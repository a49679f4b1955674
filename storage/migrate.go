package storage

import (
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"

	"twostage/storage/internal/whole"
)

//go:embed migrations/0001_study.sql
var format1 string

// migrations[i] takes a file from format i to i+1. A released one is never
// edited, and none may change a row that a hash covers.
var migrations = []string{format1}

// formatOf refuses a file that this program cannot read.
func (s *Study) formatOf(tx *sql.Tx) (int, error) {
	var id, format int
	if err := tx.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&id, &format); err != nil {
		return 0, err
	}
	switch {
	case id != applicationID || format < 1:
		return 0, ErrNotStudy
	case format > len(s.migrations):
		return 0, fmt.Errorf("%w (format %d; this version reads up to %d): install the newer version", ErrNewer, format, len(s.migrations))
	}
	return format, nil
}

func (s *Study) migrate(tx *sql.Tx, from int) error {
	for _, script := range s.migrations[from:] {
		if _, err := tx.Exec(script); err != nil {
			return err
		}
	}
	_, err := tx.Exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(s.migrations)))
	return err
}

// upgrade backs the file up, then migrates it and logs that in one transaction.
func (s *Study) upgrade(from int) error {
	if !writable(s.path) {
		return fmt.Errorf("its format %d must be upgraded, but %w", from, ErrReadOnly)
	}
	if err := s.backUp(from); err != nil {
		return fmt.Errorf("its format %d must be upgraded, but no backup could be made: %w", from, err)
	}
	return transact(s.path, writing, func(tx *sql.Tx) error {
		// Another program may have got there first.
		from, err := s.formatOf(tx)
		if err != nil || from == len(s.migrations) {
			return err
		}
		if err := s.migrate(tx, from); err != nil {
			return err
		}
		state, err := load(tx)
		// A new entry would seal a damaged trail afresh.
		if err != nil || state.Damage != nil {
			return err
		}
		return s.append(tx, state, change{action: migrated, old: strconv.Itoa(from), new: strconv.Itoa(len(s.migrations))})
	})
}

// backUp leaves NAME.twostage.formatN.bak beside the study, and replaces no
// earlier backup.
func (s *Study) backUp(format int) error {
	for n := 1; ; n++ {
		path := fmt.Sprintf("%s.format%d.bak", s.path, format)
		if n > 1 {
			path += strconv.Itoa(n)
		}
		if _, err := os.Lstat(path); err == nil {
			continue
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		draft, err := whole.Write(path, 0o666, func(io.Writer) error { return nil })
		if err != nil {
			return err
		}
		defer draft.Discard()
		db, err := sql.Open("sqlite", dsn(s.path, reading))
		if err != nil {
			return err
		}
		_, err = db.Exec("VACUUM INTO ?", draft.Temp)
		if err := errors.Join(explain(err), db.Close()); err != nil {
			return err
		}
		return draft.Create()
	}
}
