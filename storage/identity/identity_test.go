package identity

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var signer = Person{"Test Signer", "Statistician", "Test CRO"}

func TestAKeySignsOnlyWithItsPassphraseAndName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "identity.json")
	if _, err := Load(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing identity gave %v", err)
	}
	if _, err := Create(path, signer, "caf\u00e9 au lait"); err != nil {
		t.Fatal(err)
	}
	key, err := Load(path)
	if err != nil || key.Person != signer {
		t.Fatalf("loaded %+v, %v", key.Person, err)
	}
	// macOS may type the accent as a second character.
	signature, err := key.Sign("cafe\u0301 au lait", []byte("message"))
	if err != nil || !ed25519.Verify(key.PublicKey, []byte("message"), signature) || key.Verify([]byte("other"), signature) {
		t.Errorf("the signature is not one of that message alone: %v", err)
	}
	if _, err := key.Sign("cafe au lait", nil); !errors.Is(err, ErrPassphrase) {
		t.Errorf("a wrong passphrase gave %v", err)
	}
	key.Name = "Someone Else"
	if _, err := key.Sign("caf\u00e9 au lait", nil); !errors.Is(err, ErrPassphrase) {
		t.Errorf("a renamed identity gave %v", err)
	}
}

func TestCreateRefuses(t *testing.T) {
	taken := filepath.Join(t.TempDir(), "identity.json")
	if err := os.WriteFile(taken, []byte("{}"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		person            Person
		passphrase, cause string
	}{
		{signer, "short", "at least 10 characters"},
		{Person{Name: "A", Role: " ", Organisation: "B"}, "long enough now", "role is needed"},
		{signer, "long enough now", "never replaced"},
	} {
		if _, err := Create(taken, c.person, c.passphrase); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
	if content, _ := os.ReadFile(taken); !bytes.Equal(content, []byte("{}")) {
		t.Error("the file was replaced")
	}
	if _, err := Load(taken); err == nil || !strings.Contains(err.Error(), "not an identity file") {
		t.Errorf("got %v", err)
	}
}

// The digest is that of `head -c 32 /dev/zero | sha256sum`.
func TestFingerprint(t *testing.T) {
	if got := (Identity{PublicKey: make([]byte, 32)}).Fingerprint(); got != "6668 7AAD F862 BD77 6C8F C18B 8E9F 8E20" {
		t.Errorf("got %s", got)
	}
}
