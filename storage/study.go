// Package storage keeps a study in one SQLite file. Each action is one method
// of Study, one transaction and one entry of a hash-chained audit trail.
package storage

import (
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"twostage/protocol"
	"twostage/storage/identity"
	"twostage/storage/internal/whole"
	"twostage/storage/pkfile"
)

// Extension ends the name of a study file.
const Extension = ".twostage"

// Study is the door to a study file. It holds no file open, so it needs no
// closing, and it may be used from several goroutines.
type Study struct {
	path       string
	now        func() time.Time
	migrations []string

	// file serialises this program's use of the file.
	file sync.Mutex
	// mu guards the fields below.
	mu     sync.Mutex
	person identity.Person
	state  State
}

func newStudy(path string, person identity.Person) (*Study, error) {
	abs, err := filepath.Abs(path)
	return &Study{path: abs, now: time.Now, migrations: migrations, person: person}, err
}

// Create makes a study with a draft protocol. It never replaces a file. The
// person may be zero, as for Open.
func Create(path string, details Details, design protocol.Design, person identity.Person) (*Study, error) {
	s, err := newStudy(path, person)
	if err == nil {
		err = s.create(details, design)
	}
	switch {
	case errors.Is(err, fs.ErrExist):
		return nil, fmt.Errorf("cannot create %s: a file of that name already exists; choose another name", path)
	case err != nil:
		return nil, fmt.Errorf("cannot create %s: %w", path, err)
	}
	return s, nil
}

func (s *Study) create(details Details, design protocol.Design) error {
	if err := errors.Join(details.Validate(), design.Validate()); err != nil {
		return err
	}
	// SQLite would roll a stray journal back into the new file.
	if _, err := os.Lstat(s.path + "-journal"); err == nil {
		return fs.ErrExist
	}
	settings, err := designLines(design)
	if err != nil {
		return err
	}
	draft, err := whole.Write(s.path, 0o666, func(io.Writer) error { return nil })
	if err != nil {
		return err
	}
	defer draft.Discard()
	err = transact(draft.Temp, writing, func(tx *sql.Tx) error {
		if err := s.migrate(tx, 0); err != nil {
			return err
		}
		_, text := difference(nil, append(details.lines(), settings...))
		return s.append(tx, State{}, change{action: created, new: text, record: record{ID: rand.Text(), Details: &details, Design: &design}})
	})
	if err != nil {
		return err
	}
	if err := draft.Create(); err != nil {
		return err
	}
	return s.Reload()
}

// Open reads and verifies a study. One that fails verification opens too, with
// State.Damage set, and refuses all changes. The audit trail names the person
// beside the computer account; the zero Person leaves that to the account.
func Open(path string, person identity.Person) (*Study, error) {
	s, err := newStudy(path, person)
	if err == nil {
		err = s.Reload()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, err)
	}
	return s, nil
}

// Reload reads and verifies the file again.
func (s *Study) Reload() error {
	s.file.Lock()
	defer s.file.Unlock()
	if info, err := os.Stat(s.path); err != nil {
		return whole.Cause(err)
	} else if !info.Mode().IsRegular() {
		return ErrNotStudy
	}
	state, format, err := s.read()
	if err == nil && format < len(s.migrations) {
		if err = s.upgrade(format); err == nil {
			state, _, err = s.read()
		}
	}
	if err != nil {
		return err
	}
	state.ReadOnly = !writable(s.path)
	s.setState(state)
	return nil
}

// read leaves the state empty where the format is an older one.
func (s *Study) read() (state State, format int, err error) {
	err = transact(s.path, reading, func(tx *sql.Tx) error {
		if format, err = s.formatOf(tx); err == nil && format == len(s.migrations) {
			state, err = load(tx)
		}
		return err
	})
	return state, format, err
}

// writable must not run during a transaction: closing any descriptor of a file
// drops the process's POSIX locks on it.
func writable(path string) bool {
	// A file marked read-only is respected even by an account that could write to it.
	if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o222 == 0 {
		return false
	}
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	return f.Close() == nil
}

// Path is the absolute path of the study file.
func (s *Study) Path() string { return s.path }

// State is the study as last read or changed. Callers must not modify what it
// refers to.
func (s *Study) State() State {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state
}

func (s *Study) setState(state State) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state = state
}

// SetPerson changes whom later audit entries name.
func (s *Study) SetPerson(person identity.Person) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.person = person
}

// change is what an action adds to a study.
type change struct {
	action           Action
	old, new, reason string
	record           record
	file             *pkfile.File
	// by is set where the entry names someone other than the study's user.
	by *identity.Person
}

// act lets prepare work on the present state, without holding the file, and
// saves its change unless the file has moved on meanwhile.
func (s *Study) act(prepare func(State) (change, error)) error {
	seen := s.State()
	if seen.Damage != nil {
		return fmt.Errorf("%w: %s", ErrDamaged, seen.Damage)
	}
	c, err := prepare(seen)
	if err != nil {
		return err
	}
	return s.commit(seen, c)
}

func (s *Study) commit(seen State, c change) error {
	s.file.Lock()
	defer s.file.Unlock()
	if !writable(s.path) {
		return ErrReadOnly
	}
	var next State
	err := transact(s.path, writing, func(tx *sql.Tx) error {
		if _, err := s.formatOf(tx); err != nil {
			return err
		}
		current, err := load(tx)
		if err != nil {
			return err
		}
		s.setState(current)
		switch {
		case current.Damage != nil:
			return fmt.Errorf("%w: %s", ErrDamaged, current.Damage)
		case current.Head() != seen.Head():
			return ErrChanged
		}
		if err := s.append(tx, current, c); err != nil {
			return err
		}
		// Reading back before the commit shows that the study will open again.
		if next, err = load(tx); err == nil && next.Damage != nil {
			err = fmt.Errorf("the step could not be read back, so nothing was saved: %s", next.Damage)
		}
		return err
	})
	if err == nil {
		s.setState(next)
	}
	return err
}

func (s *Study) timestamp() string { return s.now().UTC().Format(time.RFC3339) }

func (s *Study) append(tx *sql.Tx, state State, c change) error {
	content, err := json.Marshal(c.record)
	if err != nil {
		return fmt.Errorf("the step has a figure that cannot be stored: %w", err)
	}
	s.mu.Lock()
	person := s.person
	s.mu.Unlock()
	if c.by != nil {
		person = *c.by
	}
	e := newEntry(person, c.action, c.old, c.new, c.reason)
	e.Number, e.Time = len(state.Trail)+1, s.timestamp()
	var file storedFile
	if c.file != nil {
		file = storedFile{storable(c.file.Name), checksum(c.file.Content), c.file.Content}
		if _, err := tx.Exec("INSERT INTO files VALUES (?, ?, ?, ?)", e.Number, file.name, file.sha256, file.content); err != nil {
			return err
		}
	}
	e.Covers = covers(string(content), file)
	e.Hash = e.chained(state.Head())
	if _, err := tx.Exec("INSERT INTO records VALUES (?, ?)", e.Number, string(content)); err != nil {
		return err
	}
	if _, err := tx.Exec("INSERT INTO audit VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
		e.Number, e.Time, e.Account, e.Name, e.Role, string(e.Action), e.Old, e.New, e.Reason, e.Version, e.Covers, e.Hash); err != nil {
		return err
	}
	_, err = tx.Exec("DELETE FROM head; INSERT INTO head VALUES (?, ?)", e.Number, seal(e.Number, e.Hash))
	return err
}
