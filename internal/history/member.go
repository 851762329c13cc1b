package history

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"
	"io"
	"sync"

	"github.com/cwtune/cwtune/internal/when"
)

// ErrDamaged is the error of a file that no release wrote so.
var ErrDamaged = errors.New("it is damaged")

// mostUnpacked is several times what a member or the fullest history of version 4 takes.
const mostUnpacked = 4 << 20

// An index lets a reader pass over a gzip member without unpacking it. It is the member's extra field (RFC 1952).
type index struct {
	when.Span
	Kinds Kinds
	// Rest is the member's bytes after its header.
	Rest uint32
}

const (
	// The subfield begins with its id and its length, which is that of the index and its checksum.
	indexID = "CW\x19\x00"
	// The extra field comes so far into a member.
	extraOffset = 12
)

func (x index) encoded() []byte {
	field, _ := binary.Append([]byte(indexID), binary.LittleEndian, x) // its size is fixed
	return binary.LittleEndian.AppendUint32(field, crc32.ChecksumIEEE(field))
}

func indexIn(extra []byte) (x index, sound bool) {
	_, err := binary.Decode(bytes.TrimPrefix(extra, []byte(indexID)), binary.LittleEndian, &x)
	return x, err == nil && bytes.Equal(extra, x.encoded())
}

// packers lets the members of one save share a compressor, which takes a megabyte.
var packers sync.Pool

// packed returns one gzip member. It leaves out a record with a figure that is no number.
func packed[T header | Record](x index, lines ...T) []byte {
	var member bytes.Buffer
	packer, ok := packers.Get().(*gzip.Writer)
	if !ok {
		packer = gzip.NewWriter(nil)
	}
	defer packers.Put(packer)
	packer.Reset(&member)
	packer.Extra = x.encoded()
	for i := range lines {
		_ = json.NewEncoder(packer).Encode(&lines[i])
	}
	_ = packer.Close() // a buffer takes everything
	x.Rest = uint32(member.Len() - extraOffset - len(packer.Extra))
	copy(member.Bytes()[extraOffset:], x.encoded())
	return member.Bytes()
}

// packedRecords gives the presences a member of their own, since they are read for far longer spans than the rest.
func packedRecords(records []Record) (members []byte) {
	for _, presences := range []bool{true, false} {
		var x index
		var some []Record
		for _, r := range records {
			if (r.Presence != nil) != presences {
				continue
			}
			if len(some) == 0 {
				x.Span = r.Span
			}
			x.Span, x.Kinds, some = x.Join(r.Span), x.Kinds|r.kind(), append(some, r)
		}
		if len(some) > 0 {
			members = append(members, packed(x, some...)...)
		}
	}
	return members
}

// readMembers hands over each member that is wanted, once its checksum has been seen.
// A power cut or a full disk leaves the last one unfinished, which is no fault.
func readMembers(in io.Reader, wanted func(when.Span, Kinds) bool, take func(lines []byte) error) error {
	buffered := bufio.NewReader(in)
	var unpacker gzip.Reader
	var lines bytes.Buffer
	for {
		lines.Reset()
		err := unpacker.Reset(buffered)
		if x, sound := indexIn(unpacker.Extra); err == nil && sound && !wanted(x.Span, x.Kinds) {
			_, err = io.CopyN(io.Discard, buffered, int64(x.Rest))
		} else if err == nil {
			unpacker.Multistream(false)
			_, err = lines.ReadFrom(io.LimitReader(&unpacker, mostUnpacked))
		}
		switch {
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return nil
		case isOfTheSystem(err):
			return err
		case err != nil || lines.Len() == mostUnpacked:
			return ErrDamaged
		}
		if err := take(lines.Bytes()); err != nil {
			return err
		}
	}
}
