package text

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q, and not %q (%v)", path, got, want, err)
	}
}

func holdsOneEntry(t *testing.T, dir string) {
	t.Helper()
	if entries, err := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the folder holds %v (%v)", entries, err)
	}
}

func TestAFileGetsItsFolderAndItsAttributes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "file")
	as := FileAttributes{Mode: 0o660, Group: new(os.Getgid()), Modified: time.Unix(1_800_000_000, 0), Durable: true}
	if err := ReplaceFileAs(path, []byte("text"), as); err != nil {
		t.Fatal(err)
	}
	holds(t, path, "text")
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	if info.Mode() != as.Mode || !info.ModTime().Equal(as.Modified) {
		t.Errorf("it has mode %v, and is of %v", info.Mode(), info.ModTime())
	}
}

func TestNothingIsWrittenThroughALinkAndNoLeftoverStays(t *testing.T) {
	other := filepath.Join(t.TempDir(), "other")
	path := filepath.Join(t.TempDir(), "file")
	if err := errors.Join(os.WriteFile(other, []byte("theirs"), 0o600), os.Symlink(other, path), os.Symlink(other, path+".partial")); err != nil {
		t.Fatal(err)
	}
	if err := ReplaceFile(path, []byte("ours")); err != nil {
		t.Fatal(err)
	}
	holds(t, other, "theirs")
	holds(t, path, "ours")
	holdsOneEntry(t, filepath.Dir(path))
}

func TestAFailureNamesTheFileAndLeavesNothing(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "folder")
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	err := ReplaceFile(folder, []byte("text"))
	if failure, ok := errors.AsType[*fs.PathError](err); !ok || failure.Path != folder || failure.Err == nil {
		t.Errorf("the error is %v", err)
	}
	holdsOneEntry(t, filepath.Dir(folder))
}
