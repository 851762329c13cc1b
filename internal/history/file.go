package history

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"syscall"
)

// A file is its magic, the totals, the buckets, the last reason, and a checksum, all little-endian.
// From version 2, the reason follows a listing and the parts that it counts.
const firstMagic, magic = "cwtune history 1\n", "cwtune history 2\n"

type listing struct{ Spells, Stretches, NameBytes uint16 }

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
	// Append fails only for a type of no fixed size.
	data, _ := binary.Append(append(make([]byte, 0, mostFileBytes/2), magic...), binary.LittleEndian, &h.totals)
	data, _ = binary.Append(data, binary.LittleEndian, h.short.buckets)
	data, _ = binary.Append(data, binary.LittleEndian, h.long.buckets)
	data, _ = binary.Append(data, binary.LittleEndian, listing{uint16(len(spells)), uint16(len(h.watch)), uint16(len(name))})
	data, _ = binary.Append(data, binary.LittleEndian, spells)
	data, _ = binary.Append(data, binary.LittleEndian, h.watch)
	data = append(append(data, name...), h.backOut...)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// load returns the interface's name too, if the file has it.
func load(path string) (h *History, name string, _ error) {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return nil, "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, mostFileBytes))
	end, first := len(data)-crc32.Size, bytes.HasPrefix(data, []byte(firstMagic))
	if err != nil || end < len(magic) || (!first && !bytes.HasPrefix(data, []byte(magic))) || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, "", errDamaged
	}
	h, parts := New(), bytes.NewBuffer(data[len(magic):end])
	err = errors.Join(binary.Read(parts, binary.LittleEndian, &h.totals),
		binary.Read(parts, binary.LittleEndian, h.short.buckets), binary.Read(parts, binary.LittleEndian, h.long.buckets))
	if first {
		h.markFromBuckets()
	} else if err == nil {
		name, err = h.readListed(parts)
	}
	if err != nil {
		return nil, "", errDamaged
	}
	h.backOut = parts.String()
	return h, name, nil
}

func (h *History) readListed(parts *bytes.Buffer) (name string, _ error) {
	var l listing
	if binary.Read(parts, binary.LittleEndian, &l) != nil || l.Spells > mostSpells+1 || l.Stretches > mostStretches {
		return "", errDamaged
	}
	spells := make([]spell[float32], l.Spells)
	h.watch = make(watch, l.Stretches)
	err := errors.Join(binary.Read(parts, binary.LittleEndian, spells), binary.Read(parts, binary.LittleEndian, h.watch))
	// The last spell may go on after a restart.
	if last := len(spells) - 1; last >= 0 {
		h.spells.ended = spells[:last]
		join(&h.spells.open, &spells[last])
	}
	return string(parts.Next(int(l.NameBytes))), err
}

// markFromBuckets finds the spells and the watch of a version 1 file, to within ten minutes.
func (h *History) markFromBuckets() {
	var latest int64
	for _, b := range h.short.buckets {
		latest = max(latest, b.Slot*shortSeconds)
	}
	for _, p := range h.long.periods(latest, longBuckets, 1) {
		h.mark(Span{p.start, min(p.end, latest+shortSeconds)}, &p.Totals)
	}
}
