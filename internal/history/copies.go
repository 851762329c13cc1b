package history

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
)

// A Copy is the history of one access point, which is named after its folder.
type Copy struct {
	Name string
	*Store
	Trials *Trials
}

// IsHistory reports whether a path is a folder, or a file that begins as a history does.
func IsHistory(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() || strings.HasPrefix(info.Name(), "history-") {
		return err == nil
	}
	_, err = openSegment(fileCopy{path, info.Size()})
	return err == nil
}

// OpenCopies reads files, and the folders under others. Each folder is one access point's, and two that have a segment in common are the same one's.
func OpenCopies(paths []string) (copies []Copy, _ error) {
	type group struct {
		dir   string
		files []string
	}
	var groups []group
	add := func(dir string, files ...string) {
		sharesOne := func(g group) bool {
			return g.dir == dir || slices.ContainsFunc(files, func(file string) bool {
				return isSegment(file) && slices.ContainsFunc(g.files, func(other string) bool { return filepath.Base(other) == filepath.Base(file) })
			})
		}
		if i := slices.IndexFunc(groups, sharesOne); i >= 0 {
			groups[i].files = append(groups[i].files, files...)
		} else if len(files) > 0 {
			groups = append(groups, group{dir, files})
		}
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			if isSegment(path) {
				add(filepath.Dir(path), path)
			} else {
				add(path, path) // one of an earlier release is whole by itself
			}
			continue
		}
		var found int
		// With the slash, it follows the link that systemd makes for a service's folder.
		err := filepath.WalkDir(path+"/", func(dir string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				files, _ := filesIn(dir) // the walk meets any error next
				add(filepath.Clean(dir), files...)
				found += len(files)
			}
			return err
		})
		switch {
		case errors.Is(err, fs.ErrPermission):
			return nil, fmt.Errorf("%w: run this as root", err)
		case err != nil:
			return nil, err
		case found == 0:
			return nil, fmt.Errorf("%s holds no history: name a copy of history_dir or state_dir, whose files begin with history-", path)
		}
	}
	for _, g := range groups {
		store := NewStore(Folders{}, config.DefaultSettings().StatusSocket)
		store.anyOwner = true
		store.problems = store.takeIn(g.files, nil)
		name := filepath.Base(g.dir)
		if slices.ContainsFunc(groups, func(other group) bool { return other.dir != g.dir && filepath.Base(other.dir) == name }) {
			name = g.dir
		}
		copies = append(copies, Copy{name, store, trialsIn(g.dir)})
	}
	return copies, nil
}
