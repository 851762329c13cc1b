package history

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"slices"
	"syscall"

	"github.com/cwtune/cwtune/internal/lag"
)

// A file is its magic, a listing, the totals, the three rings, the parts that the listing counts,
// the last reason, and a checksum, all little-endian. migrate.go reads the earlier versions.
const magic = "cwtune history 3\n"

type listing struct{ Spells, Stretches, Devices, NameBytes uint16 }

// A savedDevice has an address as the kernel's are written.
type savedDevice struct {
	MAC [17]byte
	lag.Tally
}

// mostFileBytes is twice what a file takes.
const mostFileBytes = 256 << 10

var errDamaged = errors.New("the history file is damaged")

func (h *History) encode(name string) []byte {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	all := h.spells.all()
	spells := make([]spell[float32], len(all))
	for i := range all {
		join(&spells[i], &all[i])
	}
	data := append(make([]byte, 0, mostFileBytes/2), magic...)
	// Append fails only for a type of no fixed size.
	data, _ = binary.Append(data, binary.LittleEndian, listing{uint16(len(spells)), uint16(len(h.watch)), uint16(len(h.devices.Tallies)), uint16(len(name))})
	data, _ = binary.Append(data, binary.LittleEndian, &h.totals)
	for _, r := range []ring{h.short, h.day, h.week} {
		data, _ = binary.Append(data, binary.LittleEndian, r.buckets)
	}
	data, _ = binary.Append(data, binary.LittleEndian, spells)
	data, _ = binary.Append(data, binary.LittleEndian, h.watch)
	for _, mac := range slices.Sorted(maps.Keys(h.devices.Tallies)) {
		saved := savedDevice{Tally: *h.devices.Tallies[mac]}
		copy(saved.MAC[:], mac)
		data, _ = binary.Append(data, binary.LittleEndian, &saved)
	}
	data = append(append(data, name...), h.backOut...)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// A decoder reads on until its first error.
type decoder struct {
	*bytes.Buffer
	err error
}

func decode[T comparable](d *decoder, count int) []T {
	values := make([]T, count)
	if d.err == nil {
		d.err = binary.Read(d, binary.LittleEndian, values)
	}
	return values
}

// load returns the interface's name too, if the file has it.
func load(path string) (h *History, name string, _ error) {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return nil, "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, mostFileBytes))
	end := len(data) - crc32.Size
	if err != nil || end < len(magic) || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, "", errDamaged
	}
	h, d := New(), &decoder{Buffer: bytes.NewBuffer(data[len(magic):end])}
	switch string(data[:len(magic)]) {
	case magic:
		name = h.read(d)
	case secondMagic:
		name = h.readSecond(d)
	case firstMagic:
		h.readFirst(d)
	default:
		d.err = errDamaged
	}
	if d.err != nil {
		return nil, "", errDamaged
	}
	h.backOut = d.String()
	return h, name, nil
}

func (h *History) read(d *decoder) (name string) {
	l := decode[listing](d, 1)[0]
	if l.Spells > mostSpells+1 || l.Stretches > mostStretches || l.Devices > mostDevices {
		d.err = errDamaged
		return ""
	}
	h.totals = decode[Totals](d, 1)[0]
	for _, r := range []*ring{&h.short, &h.day, &h.week} {
		r.buckets = decode[bucket](d, len(r.buckets))
	}
	h.spells.resume(decode[spell[float32]](d, int(l.Spells)))
	h.watch, h.devices.Tallies = decode[Span](d, int(l.Stretches)), map[string]*lag.Tally{}
	for _, saved := range decode[savedDevice](d, int(l.Devices)) {
		h.devices.Tallies[string(bytes.TrimRight(saved.MAC[:], "\x00"))] = &saved.Tally
	}
	return string(d.Next(int(l.NameBytes)))
}
