package history

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
)

const damagedSuffix = ".damaged"

// files are one owner's.
type files struct {
	Folders
	owner string
}

func newFiles(folders Folders, owner string) files {
	if owner == "" || !host.InRAM(folders.RAM) {
		folders.RAM = ""
	}
	if owner == "" || filepath.Clean(folders.Disk) == filepath.Clean(folders.RAM) {
		folders.Disk = ""
	}
	return files{folders, owner}
}

func (f files) path(dir, name string) string {
	return filepath.Join(dir, fmt.Sprintf("history-%.8x", sha256.Sum256([]byte(f.owner+"\x00"+name))))
}

func (f files) dirs() (dirs []string) {
	for _, dir := range []string{f.RAM, f.Disk} {
		if dir != "" {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func (f files) paths(name string) (paths []string) {
	for _, dir := range f.dirs() {
		paths = append(paths, f.path(dir, name))
	}
	return paths
}

// list returns every owner's files.
func (f files) list() (paths []string, unread []error) {
	isHistory := regexp.MustCompile(`^history-[0-9a-f]+$`).MatchString
	for _, dir := range f.dirs() {
		entries, err := os.ReadDir(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			unread = append(unread, err)
		}
		for _, entry := range entries {
			if isHistory(entry.Name()) {
				paths = append(paths, filepath.Join(dir, entry.Name()))
			}
		}
	}
	return paths, unread
}

func (f files) remove(name string) {
	for _, path := range f.paths(name) {
		_ = os.Remove(path) // it may never have been written
	}
}

// load returns nil, and no error, if there is no such file.
func load(path string) (h *History, name string, _ error) {
	if !exists(path) {
		return nil, "", nil
	}
	file, err := text.OpenRegular(path)
	if err != nil {
		return nil, "", errors.Unwrap(err)
	}
	defer file.Close()
	return Decode(file)
}

// exists is false in a folder that cannot be entered, which shows when it is listed or written to.
func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func unreadable(path string, why error) error {
	return fmt.Errorf("the history in %s cannot be read: %w", path, why)
}

// setAside keeps the next save from overwriting a file, and returns the warning.
func setAside(path string, why error) string {
	if err := os.Rename(path, path+damagedSuffix); err != nil {
		return fmt.Sprintf("%v. Move it away, since cwtune cannot: %v", unreadable(path, why), errors.Unwrap(err))
	}
	return fmt.Sprintf("%v. It has been renamed to end in %s: delete it unless you want to look into it", unreadable(path, why), damagedSuffix)
}
