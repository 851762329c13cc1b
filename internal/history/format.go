package history

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
)

// Version 4 is JSON Lines in gzip: a header, and then one record to a line. A reader passes over
// the keys that it does not know, and takes those that are missing as zero. So a field, a cause
// or a kind of record can be added without a new version.
const (
	version = 4
	// mostBytes is several times what the fullest history takes, unpacked.
	mostBytes = 4 << 20
)

// ErrDamaged is the error of a file that no release wrote so.
var ErrDamaged = errors.New("it is damaged")

type header struct {
	Version   int           `json:"cwtune_history"`
	Interface string        `json:"interface"`
	Totals    Totals        `json:"totals"`
	Watch     []when.Span   `json:"watch,omitempty"`
	BackOut   string        `json:"last_back_out,omitempty"`
	Trial     EmbeddedTrial `json:"trial,omitzero"`
}

// A record has one of its parts.
type record struct {
	Bucket  *Bucket         `json:"bucket,omitempty"`
	Spell   *Spell[float32] `json:"spell,omitempty"`
	Change  *Change         `json:"change,omitempty"`
	Episode *episode        `json:"episode,omitempty"`
	Device  *lag.Account    `json:"device,omitempty"`
}

// Encode returns the file of an interface's history.
func Encode(name string, h *History) ([]byte, error) {
	var file bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&file, gzip.BestSpeed) // the level is valid
	saved, out := h.Saved(), json.NewEncoder(packer)
	err := out.Encode(header{version, name, saved.Totals, saved.Watch, saved.BackOut, saved.Trial})
	for i := range saved.Buckets {
		err = cmp.Or(err, out.Encode(record{Bucket: &saved.Buckets[i]}))
	}
	for i := range saved.Spells {
		err = cmp.Or(err, out.Encode(record{Spell: &saved.Spells[i]}))
	}
	for i := range saved.Changes {
		err = cmp.Or(err, out.Encode(record{Change: &saved.Changes[i]}))
	}
	for i := range saved.Lag.Episodes {
		err = cmp.Or(err, out.Encode(record{Episode: episodeOf(&saved.Lag.Episodes[i])}))
	}
	for i := range saved.Lag.Accounts {
		err = cmp.Or(err, out.Encode(record{Device: &saved.Lag.Accounts[i]}))
	}
	err = cmp.Or(err, packer.Close())
	return file.Bytes(), err
}

// Decode returns the interface's name too, which version 1 lacks.
func Decode(file io.Reader) (h *History, name string, _ error) {
	in := bufio.NewReader(io.LimitReader(file, mostBytes))
	if start, _ := in.Peek(len(binaryMagic)); string(start) == binaryMagic {
		return decodeBinary(in)
	}
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return nil, "", ErrDamaged
	}
	limited := &io.LimitedReader{R: unpacked, N: mostBytes}
	lines := json.NewDecoder(limited)
	var head header
	switch err = lines.Decode(&head); {
	case head.Version > version:
		return nil, "", fmt.Errorf("it has version %d, which a later release wrote", head.Version)
	case err != nil || head.Version != version:
		return nil, "", ErrDamaged
	}
	saved := Saved{Totals: head.Totals, Watch: head.Watch, BackOut: head.BackOut, Trial: head.Trial}
	// gzip's checksum shows at the end whether the file was whole.
	if err = readRecords(lines, &saved); !errors.Is(err, io.EOF) || limited.N == 0 {
		return nil, "", ErrDamaged
	}
	return Restore(&saved), head.Interface, nil
}

func readRecords(lines *json.Decoder, saved *Saved) error {
	for {
		var r record
		switch err := lines.Decode(&r); {
		case err != nil:
			return err
		case r.Bucket != nil:
			saved.Buckets = append(saved.Buckets, *r.Bucket)
		case r.Spell != nil:
			saved.Spells = append(saved.Spells, *r.Spell)
		case r.Change != nil:
			saved.Changes = append(saved.Changes, *r.Change)
		case r.Episode != nil:
			saved.Lag.Episodes = append(saved.Lag.Episodes, r.Episode.restored())
		case r.Device != nil:
			saved.Lag.Accounts = append(saved.Lag.Accounts, *r.Device)
		}
	}
}
