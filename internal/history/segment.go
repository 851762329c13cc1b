package history

import (
	"bytes"
	"compress/gzip"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

// A segment is one file of a log: JSON Lines, in gzip members that are added with each append. Only the
// process that began it adds to it, and for a day at most. So of two copies, one is the start of the other.
type segment struct {
	header
	name string
	// end is the time of its last record, or a later one.
	end int64
	// Its first size bytes are in the file at path, and tail has those that no file has yet. The unpacked records follow.
	path     string
	size     int64
	tail     []byte
	unpacked []Record
	// rolls are the members that have a roll, from which a reader can begin.
	rolls []mark
	// own says that this process began it, full that it must take no more, and released that the file is of version 4 or earlier.
	own, full, released bool
	trial               embeddedTrial
}

type mark struct{ time, offset int64 }

func newSegmentOf(head header) *segment {
	name := fmt.Sprintf("history-%s-%s.jsonl.gz", time.Unix(head.Start, 0).UTC().Format("20060102-150405"), strings.ToLower(rand.Text()[:10]))
	return &segment{header: head, name: name, end: head.Start, own: true}
}

func (s *segment) length() int64 { return s.size + int64(len(s.tail)) }

// span holds all of its records.
func (s *segment) span() when.Span { return when.Span{Start: s.Start - lag.LongestDelay, End: s.end} }

// FullMember is the most records in one, since a reader holds a whole member.
const FullMember = 500

// Pack compresses the records of each segment that has at least so many. Only one goroutine may call it.
func (h *History) Pack(least int) {
	for _, s := range h.listed() {
		for {
			was := h.copyOf(s)
			records := was.unpacked[:min(len(was.unpacked), FullMember)]
			if len(records) < max(1, least) {
				break
			}
			var head []byte
			if was.length() == 0 {
				head = packed(index{}, was.header)
			}
			members := packedRecords(records)
			h.with(func() { s.add(head, members, records) })
		}
	}
}

func (s *segment) add(head, members []byte, records []Record) {
	s.tail = append(s.tail, head...)
	for i := range records {
		if p := records[i].Presence; p != nil && p.Event == lag.Roll {
			s.rolls = append(s.rolls, mark{records[i].Start, s.length()})
		}
	}
	s.tail, s.unpacked = append(s.tail, members...), append([]Record(nil), s.unpacked[len(records):]...)
	s.full = s.full || s.length() > MostBytes/keptDays // so that the oldest of one very busy day can go
}

func (h *History) with(use func()) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	use()
}

func (h *History) listed() (segments []*segment) {
	h.with(func() { segments = append(segments, h.segments...) })
	return segments
}

func (h *History) copyOf(s *segment) (copied segment) {
	h.with(func() { copied = *s })
	return copied
}

// withBytes hands over its bytes from an offset on.
func (s *segment) withBytes(offset int64, use func(io.Reader) error) error {
	tail := bytes.NewReader(s.tail[min(int64(len(s.tail)), max(0, offset-s.size)):])
	if offset >= s.size {
		return use(tail)
	}
	file, err := text.OpenRegular(s.path)
	if err != nil {
		return err
	}
	defer file.Close()
	return use(io.MultiReader(io.NewSectionReader(file, offset, s.size-offset), tail))
}

// readHeader leaves the version at zero if the file is no gzip.
func (s *segment) readHeader() error {
	return s.withBytes(0, func(in io.Reader) error {
		unpacker, err := gzip.NewReader(in)
		if err == nil {
			err = json.NewDecoder(io.LimitReader(unpacker, mostUnpacked)).Decode(&s.header)
		}
		if isOfTheSystem(err) {
			return err
		}
		return nil
	})
}

// read hands over the records of some kinds that overlap a span, and every Presence from a roll before it. It returns the latest time that it saw.
func (s *segment) read(span when.Span, kinds Kinds, take func(*Record)) (latest int64, err error) {
	wanted := func(at when.Span, kind Kinds) bool {
		latest = max(latest, at.End)
		return kind&kinds != 0 && (kind == Presences || at.Overlaps(span))
	}
	takeWanted := func(r Record) {
		if wanted(r.Span, r.kind()) {
			take(&r)
		}
	}
	if s.released {
		return s.end, s.readReleased(takeWanted)
	}
	var offset int64
	for _, roll := range s.rolls {
		if roll.time < span.Start {
			offset = roll.offset
		}
	}
	err = s.withBytes(offset, func(in io.Reader) error {
		return readMembers(in, wanted, func(lines []byte) error {
			for line := range bytes.Lines(lines) {
				if !wanted(skim(line)) {
					continue
				}
				var r Record
				if json.Unmarshal(line, &r) != nil {
					return ErrDamaged
				}
				take(&r)
			}
			return nil
		})
	})
	for _, r := range s.unpacked {
		takeWanted(r)
	}
	return latest, err
}
