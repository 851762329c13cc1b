package history

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/textfile"
)

// mostHistories bounds the memory where interfaces keep getting new names. Those
// of running radios are kept even beyond it.
const mostHistories = 16

const filePrefix = "history-"

var errOnFlash = errors.New("state_dir is not in RAM, and cwtune never writes to flash: set state_dir to a folder on a tmpfs")

// A Store holds a daemon's histories by interface, so that they outlast a radio's
// restart. It copies them to files, if those are in RAM, to outlast its own.
type Store struct {
	// dir is empty if nothing is to be copied. owner keeps two daemons' files apart.
	dir, owner string
	// TrialDir is where `cwtune trial` leaves its results.
	TrialDir string

	mutex     sync.Mutex
	histories map[string]*History
	// order holds the names, with the one that ran last at the end.
	order, running []string
}

// NewStore keeps no files if owner is empty, or if dir might be on flash.
func NewStore(dir, owner string) *Store {
	if owner == "" || !inRAM(dir) {
		dir = ""
	}
	return &Store{dir: dir, owner: owner, histories: map[string]*History{}}
}

func (s *Store) path(name string) string {
	return filepath.Join(s.dir, fmt.Sprintf("%s%.8x", filePrefix, sha256.Sum256([]byte(s.owner+"\x00"+name))))
}

// SetRunning names the interfaces that are watched now, and drops the oldest of the others if there are too many.
func (s *Store) SetRunning(names []string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.running = names
	s.order = append(slices.DeleteFunc(s.order, func(name string) bool { return slices.Contains(names, name) }), names...)
	for len(s.order) > max(mostHistories, len(names)) {
		if s.dir != "" {
			_ = os.Remove(s.path(s.order[0])) // it may never have been written
		}
		delete(s.histories, s.order[0])
		s.order = s.order[1:]
	}
}

// For returns an interface's history. A file that cannot be read leaves it empty.
func (s *Store) For(name string) *History {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.histories[name] == nil && s.dir != "" {
		s.histories[name], _, _ = load(s.path(name))
	}
	if s.histories[name] == nil {
		s.histories[name] = New()
	}
	return s.histories[name]
}

// Reopen takes in the files of a daemon that has stopped. Those of the first format
// do not name their interface, and are found only if it is among the likely ones.
func (s *Store) Reopen(likely []string) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, name := range likely {
		if loadTrial(s.TrialDir, name) != nil {
			s.histories[name] = New()
		}
	}
	entries, err := os.ReadDir(s.dir)
	if s.dir == "" || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), filePrefix) {
			continue
		}
		path := filepath.Join(s.dir, entry.Name())
		h, named, loadErr := load(path)
		names := append([]string{named}, likely...)
		if i := slices.IndexFunc(names, func(name string) bool { return s.path(name) == path }); i >= 0 && loadErr == nil {
			s.histories[names[i]] = h
		} else if errors.Is(loadErr, fs.ErrPermission) {
			err = loadErr
		}
	}
	return err
}

// Reports returns the week of each interface, given which of them are not in a dry run.
func (s *Store) Reports(now time.Time, tuning func(name string) bool) []Report {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	reports := []Report{}
	for _, name := range slices.Sorted(maps.Keys(s.histories)) {
		r := s.histories[name].Week(name, now, tuning(name), loadTrial(s.TrialDir, name))
		r.Stopped = !slices.Contains(s.running, name)
		reports = append(reports, r)
	}
	return reports
}

// Save copies the histories to their files, or says why it does not.
func (s *Store) Save() (err error) {
	switch {
	case s.owner == "":
		return errors.New("this process has no status socket: give it one with status_socket")
	case s.dir == "":
		return errOnFlash
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for name, h := range s.histories {
		err = cmp.Or(err, textfile.Replace(s.path(name), h.encode(name)))
	}
	if err != nil {
		return fmt.Errorf("%w: set state_dir to a folder on a tmpfs that this user can write to, or run cwtune as a service", err)
	}
	return nil
}
