// Package whole writes files that appear complete or not at all.
package whole

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Draft is a finished file under a temporary name, beside its destination.
type Draft struct{ Temp, path string }

// Write fills a draft of path and flushes it to the disk. The caller must
// Discard the draft, whether or not it is then put in place.
func Write(path string, perm fs.FileMode, write func(io.Writer) error) (Draft, error) {
	d := Draft{Temp: filepath.Join(filepath.Dir(path), ".twostage-"+rand.Text()[:10]+".tmp"), path: path}
	f, err := os.OpenFile(d.Temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return Draft{}, Cause(err)
	}
	buffer := bufio.NewWriter(f)
	if err = write(buffer); err == nil {
		err = buffer.Flush()
	}
	if err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		d.Discard()
		return Draft{}, Cause(err)
	}
	return d, nil
}

// Replace puts the draft in place, over any file that is there.
func (d Draft) Replace() error { return Cause(os.Rename(d.Temp, d.path)) }

// Create puts the draft in place, or fails with fs.ErrExist.
func (d Draft) Create() error {
	err := os.Link(d.Temp, d.path)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return Cause(err)
	}
	// FAT and some network shares have no links: claim the name, then fill it.
	claim, err := os.OpenFile(d.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return Cause(err)
	}
	if err := claim.Close(); err != nil {
		return Cause(err)
	}
	return d.Replace()
}

// Discard removes the temporary name. One that cannot be removed does no harm.
func (d Draft) Discard() { _ = os.Remove(d.Temp) }

// Cause drops from a file error the operation and the path, which would name
// a temporary file.
func Cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
