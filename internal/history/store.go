package history

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/when"
)

// A Store holds a daemon's histories by interface, so that they outlast a radio's restart. It is safe for concurrent use.
type Store struct {
	Folders
	// owner keeps two daemons' files apart. anyOwner is for copies, whose daemon is not known.
	owner    string
	anyOwner bool

	// filing is held while files are read or written, which a slow disk can block. It guards files and diskFailed.
	filing sync.Mutex
	// files are the segments that have been seen, by name, or by path for released ones.
	files      map[string]*segment
	diskFailed bool

	mutex     sync.Mutex
	histories map[string]*History
	boot      string
	running   []string
	problems  []error
}

// NewStore returns an empty store. If owner is empty, it has no files.
func NewStore(folders Folders, owner string) *Store {
	if owner == "" || !host.InRAM(folders.RAM) {
		folders.RAM = ""
	}
	if owner == "" || filepath.Clean(folders.Disk) == filepath.Clean(folders.RAM) {
		folders.Disk = ""
	}
	return &Store{Folders: folders, owner: owner, files: map[string]*segment{}, histories: map[string]*History{}, boot: rand.Text()}
}

// SetRunning names the interfaces that are watched now, and closes the records of the others.
func (s *Store) SetRunning(names []string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, name := range s.running {
		if h := s.histories[name]; h != nil && !slices.Contains(names, name) {
			h.Stop()
		}
	}
	s.running = names
}

// Running reports whether an interface is watched now.
func (s *Store) Running(name string) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Contains(s.running, name)
}

// For returns an interface's history, which may be empty.
func (s *Store) For(name string) *History {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.histories[name] == nil {
		s.histories[name] = &History{origin: header{Version: version, Interface: name, Owner: s.owner, Boot: s.boot}}
	}
	return s.histories[name]
}

// Histories returns them all, by interface.
func (s *Store) Histories() map[string]*History {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return maps.Clone(s.histories)
}

// Problems says which files could not be read when the folders were last looked at.
func (s *Store) Problems() []error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.problems
}

// Resume takes in the files that this owner left, for a daemon that starts.
func (s *Store) Resume(likely []string) {
	s.Scan(likely)
	for _, h := range s.Histories() {
		for _, each := range h.listed() {
			// What is in RAM is of this boot. The unit hides the kernel's own boot ID.
			if !each.released && s.RAM != "" && filepath.Dir(each.path) == filepath.Clean(s.RAM) {
				s.boot = each.Boot
			}
		}
	}
	for _, h := range s.Histories() {
		h.origin.Boot, h.lifetime = s.boot, h.Log().lifetime()
	}
}

// Scan takes in the files as they are now, such as those of a disk that has just been mounted, and changes
// none. Those of version 1 do not name their interface, and are found only if it is among the likely ones.
func (s *Store) Scan(likely []string) {
	s.filing.Lock()
	defer s.filing.Unlock()
	var paths []string
	var problems []error
	for _, dir := range s.dirs() {
		found, err := filesIn(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			problems = append(problems, unreadable(dir, err))
		}
		paths = append(paths, found...)
	}
	problems = append(problems, s.takeIn(paths, likely)...)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.problems = problems
}

func filesIn(dir string) (paths []string, _ error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		// An earlier release may have left a .partial or a .damaged file.
		if name := entry.Name(); strings.HasPrefix(name, "history-") && (isSegment(name) || filepath.Ext(name) == "") {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, err
}

func isSegment(path string) bool { return strings.HasSuffix(path, ".jsonl.gz") }

func unreadable(path string, why error) error {
	cure := "delete it, or move it away"
	if isOfTheSystem(why) {
		cure = "let this user read it"
	}
	return fmt.Errorf("the history in %s is left out, since it cannot be read: %w: %s", path, withoutPath(why), cure)
}

type fileCopy struct {
	path string
	size int64
}

// takeIn makes the store's segments those of these files, by the longest copy of each.
func (s *Store) takeIn(paths, likely []string) (problems []error) {
	longest := map[string]fileCopy{}
	for _, path := range paths {
		key := path
		if isSegment(path) {
			key = filepath.Base(path)
		}
		if info, err := os.Stat(path); err == nil && info.Size() > longest[key].size {
			longest[key] = fileCopy{path, info.Size()}
		}
	}
	for key, known := range s.files {
		if !s.follow(known, longest[key]) {
			delete(s.files, key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(longest)) {
		if s.files[key] != nil {
			continue
		}
		found, err := openSegment(longest[key])
		if err != nil {
			problems = append(problems, unreadable(longest[key].path, err))
			continue
		}
		if s.files[key] = found; s.claims(found, likely) {
			h := s.For(found.Interface)
			h.with(func() { h.segments = append(h.segments, found) })
		} else {
			delete(s.files, key) // its interface may yet become likely
		}
	}
	return problems
}

// follow tells a segment of its longest copy, and reports whether it is still that file.
func (s *Store) follow(known *segment, longest fileCopy) (same bool) {
	h := s.For(known.Interface)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	switch {
	case longest.size == known.size:
		known.path = longest.path
		return true
	case known.own && longest.size > known.size && longest.size <= known.length():
		return true // the rest is of a write that failed
	case known.own:
		// Someone has taken its file away. What is left of it goes to another, which needs its own header.
		head := packed(index{}, known.header)
		known.name, known.tail = newSegmentOf(known.header).name, append(head, known.tail...)
		known.path, known.size, known.rolls, known.full = "", 0, nil, true
	default:
		h.segments = slices.DeleteFunc(h.segments, func(each *segment) bool { return each == known })
	}
	return false
}

// claims reports whether a segment is this owner's.
func (s *Store) claims(found *segment, likely []string) bool {
	if !found.released {
		return s.anyOwner || found.Owner == s.owner
	}
	for _, name := range append([]string{found.Interface}, likely...) {
		if found.name == releasedName(s.owner, name) {
			found.Interface = name
			return true
		}
	}
	if s.anyOwner && found.Interface == "" {
		found.Interface = found.name
	}
	return s.anyOwner
}

// openSegment reads a file's header.
func openSegment(file fileCopy) (*segment, error) {
	s := &segment{name: filepath.Base(file.path), path: file.path, size: file.size}
	err := s.readHeader()
	switch {
	case err != nil:
		return nil, err
	case s.Version > version:
		return nil, fmt.Errorf("it has version %d, which a later release wrote", s.Version)
	case s.Version == version:
		s.end = (s.Start/when.Day + 1) * when.Day
		return s, nil
	}
	return s, s.openReleased()
}
