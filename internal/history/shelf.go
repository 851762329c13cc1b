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

// mostHistories bounds the memory where interfaces keep getting new names.
const mostHistories = 16

// A Shelf holds a daemon's histories by interface, so that they outlast a radio's
// restart. It copies them to files, if those are in RAM, to outlast its own.
type Shelf struct {
	// dir is empty if nothing is to be copied. owner keeps two daemons' files apart.
	dir, owner string

	mutex     sync.Mutex
	histories map[string]*History
	// order holds the names, with the one last asked for at the end.
	order []string
}

// NewShelf keeps no files if owner is empty, or if dir might be on flash.
func NewShelf(dir, owner string) *Shelf {
	if owner == "" || !inRAM(dir) {
		dir = ""
	}
	return &Shelf{dir: dir, owner: owner, histories: map[string]*History{}}
}

func (s *Shelf) path(name string) string {
	return filepath.Join(s.dir, fmt.Sprintf("history-%.8x", sha256.Sum256([]byte(s.owner+"\x00"+name))))
}

// For returns an interface's history. A file that cannot be read leaves it empty.
func (s *Shelf) For(name string) *History {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.order = append(slices.DeleteFunc(s.order, func(other string) bool { return other == name }), name)
	if len(s.order) > mostHistories {
		if s.dir != "" {
			_ = os.Remove(s.path(s.order[0])) // it may never have been written
		}
		delete(s.histories, s.order[0])
		s.order = s.order[1:]
	}
	if s.histories[name] == nil {
		if s.histories[name] = New(); s.dir != "" {
			s.histories[name].load(s.path(name))
		}
	}
	return s.histories[name]
}

// Reports returns the week of each interface.
func (s *Shelf) Reports(now time.Time) []Report {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	reports := []Report{}
	for _, name := range slices.Sorted(maps.Keys(s.histories)) {
		reports = append(reports, s.histories[name].Week(name, now))
	}
	return reports
}

// Save copies the histories to their files, or says why it does not.
func (s *Shelf) Save() (err error) {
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
