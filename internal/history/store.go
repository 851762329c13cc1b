package history

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/internal/textfile"
)

// mostHistories bounds the memory where interfaces keep getting new names. Those
// of running radios are kept even beyond it.
const mostHistories = 16

// A Store holds a daemon's histories by interface, so that they outlast a radio's
// restart. It copies them to files, if those are in RAM, to outlast its own.
type Store struct {
	// dir is empty if nothing is to be copied. owner keeps two daemons' files apart.
	dir, owner string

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
	return filepath.Join(s.dir, fmt.Sprintf("history-%.8x", sha256.Sum256([]byte(s.owner+"\x00"+name))))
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
	if s.histories[name] == nil {
		if s.histories[name] = New(); s.dir != "" {
			s.histories[name].load(s.path(name))
		}
	}
	return s.histories[name]
}

// Reports returns the week of each interface.
func (s *Store) Reports(now time.Time) []Report {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	reports := []Report{}
	for _, name := range slices.Sorted(maps.Keys(s.histories)) {
		r := s.histories[name].Week(name, now)
		r.Stopped = !slices.Contains(s.running, name)
		reports = append(reports, r)
	}
	return reports
}

// Save copies the histories to their files, or says why it does not.
func (s *Store) Save() (err error) {
	if s.dir == "" {
		return errors.New("state_dir is not in RAM, or this process has no status socket")
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for name, h := range s.histories {
		err = errors.Join(err, textfile.Replace(s.path(name), h.encode()))
	}
	return err
}

// A file is its magic, the totals, the buckets, the last reason, and a checksum.
const magic = "cwtune history 1\n"

func (h *History) encode() []byte {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	// Append fails only for a type of no fixed size.
	data, _ := binary.Append([]byte(magic), binary.LittleEndian, &h.totals)
	data, _ = binary.Append(data, binary.LittleEndian, h.short.buckets)
	data, _ = binary.Append(data, binary.LittleEndian, h.long.buckets)
	data = append(data, h.backOut...)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func (h *History) load(path string) {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return
	}
	defer file.Close()
	fixed := len(magic) + binary.Size(&h.totals) + binary.Size(h.short.buckets) + binary.Size(h.long.buckets)
	data, err := io.ReadAll(io.LimitReader(file, int64(fixed+2*mostReasonBytes)))
	end := len(data) - crc32.Size
	if err != nil || end < fixed || !bytes.HasPrefix(data, []byte(magic)) || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return
	}
	// The length is right, so nothing can fail.
	parts := bytes.NewReader(data[len(magic):])
	_ = binary.Read(parts, binary.LittleEndian, &h.totals)
	_ = binary.Read(parts, binary.LittleEndian, h.short.buckets)
	_ = binary.Read(parts, binary.LittleEndian, h.long.buckets)
	h.backOut = string(data[fixed:end])
}
