package peers

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
)

const keyBytes = 32

// A keyFile is the site's secret. During a rotation it holds two keys. No error
// about it quotes its text.
type keyFile struct {
	// current encrypts. The other two are only accepted.
	current, next, previous []byte
}

func (k *keyFile) slots() map[string]*[]byte {
	return map[string]*[]byte{"current": &k.current, "next": &k.next, "previous": &k.previous}
}

func readKeys(path string) (k keyFile, _ error) {
	content, err := text.ReadRegular(path)
	switch {
	case path == "":
		return k, errors.New("tuning together needs a shared key: make one with `cwtune key FILE`, and " + host.Set("peer_key_file", "FILE"))
	case errors.Is(err, fs.ErrNotExist):
		return k, fmt.Errorf("the key file %s does not exist: copy it from another member, or make the site's first with `cwtune key %[1]s`", path)
	case errors.Is(err, fs.ErrPermission):
		return k, fmt.Errorf("the key file %s may not be read: %s", path, host.Either("run as root", fmt.Sprintf("run `chgrp network %s && chmod 640 %[1]s`", path)))
	case err != nil:
		return k, fmt.Errorf("reading the key file: %w", err)
	}
	for i, line := range strings.Split(string(content), "\n") {
		words := strings.Fields(line)
		if len(words) == 0 || words[0][0] == '#' {
			continue
		}
		slot := k.slots()[words[0]]
		key, err := base64.StdEncoding.DecodeString(words[len(words)-1])
		if slot == nil || *slot != nil || len(words) != 2 || err != nil || len(key) != keyBytes {
			return keyFile{}, fmt.Errorf("line %d of %s is not a key: copy the file again from where `cwtune key` made it", i+1, path)
		}
		*slot = key
	}
	if k.current == nil {
		return keyFile{}, fmt.Errorf("%s holds no current key: copy the file again from where `cwtune key` made it", path)
	}
	return k, nil
}

func (k keyFile) all() (keys [][]byte) {
	for _, key := range [][]byte{k.current, k.next, k.previous} {
		if key != nil {
			keys = append(keys, key)
		}
	}
	return keys
}

func (k keyFile) text() []byte {
	text := []byte("# The secret of a cwtune site. Every member needs a copy.\n")
	for _, name := range []string{"current", "next", "previous"} {
		if key := *k.slots()[name]; key != nil {
			text = fmt.Appendln(text, name, base64.StdEncoding.EncodeToString(key))
		}
	}
	return text
}

func newKey() []byte {
	key := make([]byte, keyBytes)
	_, _ = rand.Read(key) // it never fails
	return key
}

// networkGroup is that of the service on OpenWrt.
const networkGroup = 101

func (k keyFile) write(path string) error {
	secret := text.FileAttributes{Mode: 0o600, Durable: true}
	if host.OpenWrt() {
		secret.Mode, secret.Group = 0o640, new(networkGroup)
	}
	if err := text.ReplaceFileAs(path, k.text(), secret); err != nil {
		return fmt.Errorf("%w; run as root, or name a file in a writable folder", err)
	}
	return nil
}

// MakeKey writes a new key file. It never replaces one.
func MakeKey(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists already: use --rotate to change its key without cutting members off", path)
	}
	return keyFile{current: newKey()}.write(path)
}

// RotateKey takes the next of a rotation's three steps, and returns its number. A
// member that is one step behind still understands the others.
func RotateKey(path string) (step int, _ error) {
	k, err := readKeys(path)
	switch {
	case err != nil:
		return 0, err
	case k.next != nil:
		return 2, keyFile{current: k.next, previous: k.current}.write(path)
	case k.previous != nil:
		return 3, keyFile{current: k.current}.write(path)
	}
	return 1, keyFile{current: k.current, next: newKey()}.write(path)
}
