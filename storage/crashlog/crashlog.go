// Package crashlog keeps a record of the program's own faults where a user can
// find it. The log holds stack traces, and no study data.
package crashlog

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"time"

	"twostage/storage"
)

// Path is the log's file, beside the settings or else among temporary files.
func Path() string {
	dir, err := os.UserConfigDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "TwoStage", "crash.log")
}

func open() (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(Path()), 0o700); err != nil {
		return nil, err
	}
	return os.OpenFile(Path(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

// Watch sends to the log whatever would end the program: a panic that nothing
// recovers, or a fault in a driver.
func Watch() error {
	f, err := open()
	if err != nil {
		return err
	}
	// The runtime keeps a descriptor of its own.
	defer func() { _ = f.Close() }()
	return debug.SetCrashOutput(f, debug.CrashOptions{})
}

// Record logs what recover returned, and gives the error to show for it. Call
// it from the deferred function, while the stack still shows the fault.
func Record(cause any) error {
	const message = "TwoStage met a fault of its own, and stopped this step; every finished step is saved"
	f, err := open()
	if err != nil {
		return fmt.Errorf("%s (%v)", message, cause)
	}
	defer func() { _ = f.Close() }()
	fmt.Fprintf(f, "%s TwoStage %s %s/%s\n%v\n%s\n", time.Now().UTC().Format(time.RFC3339), storage.Version(), runtime.GOOS, runtime.GOARCH, cause, debug.Stack())
	return fmt.Errorf("%s. The details are in %s", message, Path())
}
