package crashlog

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func useTemporaryHome(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	for _, name := range []string{"XDG_CONFIG_HOME", "HOME", "AppData"} {
		t.Setenv(name, dir)
	}
}

func logged(t *testing.T, want ...string) {
	t.Helper()
	log, err := os.ReadFile(Path())
	for _, text := range want {
		if !strings.Contains(string(log), text) {
			t.Errorf("the log lacks %q: %v\n%s", text, err, log)
		}
	}
}

func TestARecoveredFaultIsLoggedAndExplained(t *testing.T) {
	useTemporaryHome(t)
	if err := Record("index out of range"); !strings.Contains(err.Error(), Path()) || strings.Contains(err.Error(), "index") {
		t.Errorf("the user would see %q", err)
	}
	logged(t, "index out of range", "TestARecoveredFaultIsLoggedAndExplained")
}

func TestACrashLeavesALog(t *testing.T) {
	const child = "TWOSTAGE_TEST_CRASH"
	if os.Getenv(child) != "" {
		if err := Watch(); err != nil {
			t.Fatal(err)
		}
		go panic("nothing recovers this")
		select {}
	}
	useTemporaryHome(t)
	t.Setenv(child, "1")
	if exec.Command(os.Args[0], "-test.run=^TestACrashLeavesALog$").Run() == nil {
		t.Fatal("the program did not crash")
	}
	logged(t, "panic: nothing recovers this")
}
