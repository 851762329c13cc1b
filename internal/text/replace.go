package text

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// FileAttributes are those of a file that is to be written. A Group or a time that is not given is left to the system.
type FileAttributes struct {
	Mode     fs.FileMode
	Group    *int
	Modified time.Time
	// FolderOwner has root give the file to the owner of its folder, whose service may have to replace it.
	FolderOwner bool
	// Durable waits for the disk, so that a power cut leaves the old file or the new one.
	Durable bool
}

// ReplaceFile writes a file that anyone may read. It appears whole or not at all, and
// never through a link. Two processes must not replace one file at once.
func ReplaceFile(path string, data []byte) error {
	return ReplaceFileAs(path, data, FileAttributes{Mode: 0o644})
}

// ReplaceFileAs is ReplaceFile with other attributes.
func ReplaceFileAs(path string, data []byte, as FileAttributes) error {
	if err := MakeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	// The name is fixed, so that power cuts cannot fill the flash with leftovers.
	partial := path + ".partial"
	_ = os.Remove(partial) // there is rarely one
	err := write(partial, os.O_EXCL, bytes.NewReader(data), as)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // it may not have been made
		return &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	if as.Durable {
		syncFolder(filepath.Dir(path))
	}
	return nil
}

// AppendFile adds to a file, which it makes if need be, and never through a link. If it fails, a part may have been added.
func AppendFile(path string, data io.Reader, as FileAttributes) error {
	err := write(path, os.O_APPEND|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, data, as)
	if err == nil && as.Durable {
		syncFolder(filepath.Dir(path))
	}
	return err
}

// MakeFolder makes those above it too.
func MakeFolder(dir string) error {
	// MkdirAll says "file exists" of a link that this user may not follow, as systemd makes for a service's folder.
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrPermission) {
		return err
	}
	return os.MkdirAll(dir, 0o755)
}

func write(path string, flags int, data io.Reader, as FileAttributes) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flags, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, data)
	if as.Group != nil {
		err = cmp.Or(err, file.Chown(-1, *as.Group))
	}
	if as.FolderOwner && os.Geteuid() == 0 {
		giveToFolderOwner(file)
	}
	if !as.Modified.IsZero() {
		err = cmp.Or(err, os.Chtimes(path, as.Modified, as.Modified))
	}
	err = cmp.Or(err, file.Chmod(as.Mode))
	if as.Durable {
		err = cmp.Or(err, file.Sync())
	}
	return cmp.Or(err, file.Close())
}

// syncFolder may fail: some file systems cannot do it, and then have the old file for a while.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// giveToFolderOwner may fail, as on FAT, where files have no owners.
func giveToFolderOwner(file *os.File) {
	// The folder's owner could have made it a second name of someone else's file.
	if info, err := file.Stat(); err != nil || info.Sys().(*syscall.Stat_t).Nlink > 1 {
		return
	}
	if folder, err := os.Stat(filepath.Dir(file.Name())); err == nil {
		owner := folder.Sys().(*syscall.Stat_t)
		_ = file.Chown(int(owner.Uid), int(owner.Gid))
	}
}
