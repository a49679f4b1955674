package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// cli runs the program and returns what it printed and its exit code.
func cli(t *testing.T, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	code = run(t.Context(), args, strings.NewReader(""), &out, &errs)
	return out.String(), errs.String(), code
}

// succeed runs a command that must exit 0.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, code := cli(t, args...)
	if code != 0 {
		t.Fatalf("%v exited %d: %s", args, code, stderr)
	}
	return stdout
}

// decode runs a command with --json.
func decode[T any](t *testing.T, args ...string) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(succeed(t, append(args, "--json")...)), &value); err != nil {
		t.Fatalf("%v: %v", args, err)
	}
	return value
}

// refuse runs a command that must fail and name the cause.
func refuse(t *testing.T, cause string, args ...string) {
	t.Helper()
	if _, stderr, code := cli(t, args...); code == 0 || !strings.Contains(stderr, cause) {
		t.Errorf("%v exited %d with %q, want a refusal that mentions %q", args, code, stderr, cause)
	}
}

// tempFile writes a file that lasts as long as the test.
func tempFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
