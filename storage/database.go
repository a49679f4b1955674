package storage

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// applicationID is "2Stg" in the file's header.
const applicationID = 0x32537467

// Errors that callers may want to tell apart.
var (
	ErrNotStudy = errors.New("it is not a TwoStage study")
	ErrNewer    = errors.New("it was saved by a newer version of TwoStage")
	ErrReadOnly = errors.New("the study file is read-only; to go on, make the file and its folder writable, or work on a copy")
	ErrDamaged  = errors.New("the study file is damaged and can only be read")
	ErrChanged  = errors.New("another program changed the study in the meantime, so nothing was saved; check the study as it now stands and try again")
	ErrBusy     = errors.New("another program is using the study, so nothing was saved; try again when it has finished")
)

type access int

const (
	reading access = iota
	writing
)

// dsn suits network shares: a rollback journal, and a full sync at each commit.
func dsn(path string, a access) string {
	path = filepath.ToSlash(path)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path // C:/…
	}
	// A reader asks for write access too, to roll back the journal of a killed
	// program; SQLite falls back to reading where the file allows no more.
	options := "mode=rw&_pragma=busy_timeout(5000)&_pragma=synchronous(FULL)&_pragma=fullfsync(1)&_pragma=trusted_schema(0)"
	if a == writing {
		options += "&_txlock=immediate"
	}
	return "file://" + (&url.URL{Path: path}).EscapedPath() + "?" + options
}

// transact runs work in one transaction on the file at an absolute path. The
// file is open only meanwhile, so that a study on screen can be copied or mailed.
func transact(path string, a access, work func(*sql.Tx) error) error {
	db, err := sql.Open("sqlite", dsn(path, a))
	if err != nil {
		return explain(err)
	}
	// Once the commit has succeeded, a failure to close loses nothing.
	defer func() { _ = db.Close() }()
	tx, err := db.Begin()
	if err != nil {
		return explain(err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(tx); err != nil {
		return explain(err)
	}
	return explain(tx.Commit())
}

func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return sqlite3.SQLITE_OK
}

// explain puts SQLite's errors in plain words.
func explain(err error) error {
	switch sqliteCode(err) {
	case sqlite3.SQLITE_NOTADB:
		return ErrNotStudy
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED:
		return ErrBusy
	case sqlite3.SQLITE_READONLY:
		return ErrReadOnly
	case sqlite3.SQLITE_FULL:
		return errors.New("the disk is full, so nothing was saved; the study is as it was after the last step")
	case sqlite3.SQLITE_IOERR:
		return fmt.Errorf("the disk may be full or disconnected, so nothing was saved; the study is as it was after the last step: %w", err)
	case sqlite3.SQLITE_CANTOPEN:
		return errors.New("the study file cannot be opened; check that it is still there, that you may write to its folder and that the disk is not full")
	case sqlite3.SQLITE_CORRUPT:
		return errors.New("the study file is damaged beyond reading, perhaps by an incomplete copy; restore it from a backup")
	}
	return err
}
