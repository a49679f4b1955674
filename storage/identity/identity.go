// Package identity keeps a person's signing key under a passphrase, in a file
// outside any study.
package identity

import (
	"crypto/cipher"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/chacha20poly1305"
	"golang.org/x/text/unicode/norm"

	"twostage/storage/internal/whole"
)

// MinPassphrase is the fewest characters that a passphrase may have.
const MinPassphrase = 10

// ErrPassphrase means that the key could not be unlocked.
var ErrPassphrase = errors.New("the passphrase is wrong, or the identity file has been edited")

// Person is who signs.
type Person struct {
	Name         string `json:"name"`
	Role         string `json:"role"`
	Organisation string `json:"organisation"`
}

// Identity is a person with an Ed25519 public key.
type Identity struct {
	Person
	PublicKey ed25519.PublicKey `json:"public_key"`
}

// Fingerprint is the first 128 bits of the public key's SHA-256, for people to compare.
func (i Identity) Fingerprint() string {
	sum := sha256.Sum256(i.PublicKey)
	groups := make([]string, 8)
	for g := range groups {
		groups[g] = fmt.Sprintf("%X", sum[2*g:2*g+2])
	}
	return strings.Join(groups, " ")
}

// Verify reports whether the identity's key made the signature.
func (i Identity) Verify(message, signature []byte) bool {
	return len(i.PublicKey) == ed25519.PublicKeySize && ed25519.Verify(i.PublicKey, message, signature)
}

// Key is an identity with its private key, still locked.
type Key struct {
	Identity
	locked lockedSeed
}

// lockedSeed is the key's seed under XChaCha20-Poly1305, keyed by Argon2id.
type lockedSeed struct {
	Salt       []byte `json:"salt"`
	Nonce      []byte `json:"nonce"`
	Ciphertext []byte `json:"ciphertext"`
}

type keyFile struct {
	// Format 1 has the second set of Argon2id parameters of RFC 9106, section 4.
	Format int `json:"twostage_identity"`
	Identity
	Seed lockedSeed `json:"seed"`
}

// DefaultPath is where the identity of this computer account is kept.
func DefaultPath() (string, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for settings: %w", err)
	}
	return filepath.Join(dir, "TwoStage", "identity.json"), nil
}

func (l lockedSeed) cipher(passphrase string) (cipher.AEAD, error) {
	// Systems differ in how they compose accents.
	secret := []byte(norm.NFC.String(passphrase))
	return chacha20poly1305.NewX(argon2.IDKey(secret, l.Salt, 3, 64*1024, 4, chacha20poly1305.KeySize))
}

// bound ties the seed to the person, so that a renamed identity cannot sign.
func (i Identity) bound() []byte {
	return fmt.Appendf(nil, "%x %x %x %x", i.Name, i.Role, i.Organisation, []byte(i.PublicKey))
}

func (p Person) validate() error {
	for _, field := range [][2]string{{"name", p.Name}, {"role", p.Role}, {"organisation", p.Organisation}} {
		if strings.TrimSpace(field[1]) == "" || !utf8.ValidString(field[1]) || utf8.RuneCountInString(field[1]) > 120 {
			return fmt.Errorf("the %s is needed, as text of at most 120 characters", field[0])
		}
	}
	return nil
}

// Create makes a key and saves it. It never replaces a file.
func Create(path string, person Person, passphrase string) (Key, error) {
	if err := person.validate(); err != nil {
		return Key{}, err
	}
	if utf8.RuneCountInString(passphrase) < MinPassphrase {
		return Key{}, fmt.Errorf("the passphrase needs at least %d characters", MinPassphrase)
	}
	seed := random(ed25519.SeedSize)
	key := Key{
		Identity: Identity{person, ed25519.PublicKey(ed25519.NewKeyFromSeed(seed)[ed25519.SeedSize:])},
		locked:   lockedSeed{Salt: random(16), Nonce: random(chacha20poly1305.NonceSizeX)},
	}
	aead, err := key.locked.cipher(passphrase)
	if err != nil {
		return Key{}, err
	}
	key.locked.Ciphertext = aead.Seal(nil, key.locked.Nonce, seed, key.bound())
	switch err := key.save(path); {
	case errors.Is(err, fs.ErrExist):
		return Key{}, fmt.Errorf("%s already exists, and an identity is never replaced: move it away or choose another file", path)
	case err != nil:
		return Key{}, fmt.Errorf("cannot save the identity as %s: %w", path, err)
	}
	return key, nil
}

func random(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b) // It is documented never to fail.
	return b
}

func (k Key) save(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft, err := whole.Write(path, 0o600, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(keyFile{1, k.Identity, k.locked})
	})
	if err != nil {
		return err
	}
	defer draft.Discard()
	return draft.Create()
}

// Load reads an identity file. Its error wraps fs.ErrNotExist where there is none.
func Load(path string) (Key, error) {
	f, err := os.Open(path)
	if err != nil {
		return Key{}, fmt.Errorf("cannot read the identity %s: %w", path, whole.Cause(err))
	}
	defer func() { _ = f.Close() }()
	var file keyFile
	err = json.NewDecoder(io.LimitReader(f, 1<<16)).Decode(&file)
	if err != nil || file.Format != 1 || len(file.Seed.Nonce) != chacha20poly1305.NonceSizeX {
		return Key{}, fmt.Errorf("%s is not an identity file of this version of TwoStage", path)
	}
	return Key{file.Identity, file.Seed}, nil
}

// Sign unlocks the key for one signature.
func (k Key) Sign(passphrase string, message []byte) ([]byte, error) {
	if k.locked.Nonce == nil {
		return nil, errors.New("signing needs an identity: set one up first")
	}
	aead, err := k.locked.cipher(passphrase)
	if err != nil {
		return nil, err
	}
	seed, err := aead.Open(nil, k.locked.Nonce, k.locked.Ciphertext, k.bound())
	if err != nil || len(seed) != ed25519.SeedSize {
		return nil, ErrPassphrase
	}
	defer clear(seed)
	return ed25519.Sign(ed25519.NewKeyFromSeed(seed), message), nil
}
