package history

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"

	"github.com/cwtune/cwtune/internal/when"
)

// Versions 1 to 3 are little-endian. Each has binaryMagic, its number and a line feed, then
// what its reader below takes in, the reason for the last back-out, and a CRC-32.
const binaryMagic = "cwtune history "

// A decoder reads on until its first error.
type decoder struct {
	*bytes.Buffer
	err error
	// sumCount is how many of the sums this version has.
	sumCount int
	released
}

func decodeBinary(in io.Reader) (*released, error) {
	const start = len(binaryMagic) + 2
	data, err := io.ReadAll(in)
	end := len(data) - crc32.Size
	if err != nil || end < start || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, ErrDamaged
	}
	d := &decoder{Buffer: bytes.NewBuffer(data[start:end])}
	switch string(data[len(binaryMagic):start]) {
	case "1\n":
		d.readFirst()
	case "2\n":
		d.readSecond()
	case "3\n":
		d.readThird()
	default:
		return nil, ErrDamaged
	}
	if d.err != nil {
		return nil, ErrDamaged
	}
	d.BackOut = d.String()
	return &d.released, nil
}

func decode[T comparable](d *decoder, count int) []T {
	values := make([]T, count)
	if d.err == nil {
		d.err = binary.Read(d, binary.LittleEndian, values)
	}
	return values
}

// decodeSums has the order of the files, which later fields must not change.
func decodeSums[F float32 | float64](d *decoder) (t Totals) {
	estimate := new(float64) // of delay, which was too far out to keep
	sums := []*float64{
		&t.Watched, &t.Megabits, &t.Blocked, &t.Doubtful, &t.Tuned, &t.Contended, &t.ContendedMegabits, estimate, estimate,
		&t.Compared, &t.TunedMegabits, &t.StockMegabits, &t.Advised, &t.AdvisedMegabits, &t.PredictedChosen, &t.PredictedStock,
		&t.Light, estimate, estimate, &t.BackedOut, &t.Trips, &t.Probed, &t.TripMS, &t.Late, &t.Crowded, &t.Uncounted,
	}
	fields := slices.Concat(sums[:d.sumCount], []*float64{&t.Crowd, &t.InForceCW, &t.ChosenCW})
	for i, value := range decode[F](d, len(fields)) {
		*fields[i] = float64(value)
	}
	return t
}

// readRing takes in the buckets that were used.
func (d *decoder) readRing(stepSeconds int64, count int) {
	for range count {
		slot := decode[int64](d, 1)[0]
		if sums := decodeSums[float32](d); sums.Watched > 0 {
			d.buckets = append(d.buckets, bucket{slot * stepSeconds, stepSeconds, sums})
		}
	}
}

// readSpells passes over so many figures after each, which served only to divide spells and to compare them.
func (d *decoder) readSpells(count uint16, unused int) {
	for range count {
		d.lines = append(d.lines, releasedLine{Spell: &spell{decode[when.Span](d, 1)[0], decodeSums[float32](d)}})
		decode[float32](d, unused)
	}
}

// readFirst takes in the totals, a quarter of an hour, and a week in steps of ten minutes.
func (d *decoder) readFirst() {
	d.sumCount = 20
	d.Totals = decodeSums[float64](d)
	d.readRing(shortestStep, 180)
	d.readRing(10*when.Minute, 1008)
}

// readSecond goes on from there with a listing, the spells, the watch and the interface's name.
func (d *decoder) readSecond() {
	d.readFirst()
	listing := decode[struct{ Spells, Stretches, NameBytes uint16 }](d, 1)[0]
	d.readSpells(listing.Spells, 3)
	d.Watch = decode[when.Span](d, int(listing.Stretches))
	d.Interface = string(d.Next(int(listing.NameBytes)))
}

// readThird takes in a listing, the totals, three rings, the spells, the watch, the devices and the interface's name.
func (d *decoder) readThird() {
	d.sumCount = 26
	listing := decode[struct{ Spells, Stretches, Devices, NameBytes uint16 }](d, 1)[0]
	d.Totals = decodeSums[float64](d)
	d.readRing(shortestStep, 180)
	d.readRing(10*when.Minute, 144)
	d.readRing(when.Hour, 168)
	d.readSpells(listing.Spells, 19)
	d.Watch = decode[when.Span](d, int(listing.Stretches))
	for _, device := range decode[thirdDevice](d, int(listing.Devices)) {
		d.lines = append(d.lines, releasedLine{Device: device.account()})
	}
	d.Interface = string(d.Next(int(listing.NameBytes)))
}
