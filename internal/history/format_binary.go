package history

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"
	"sort"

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
	saved    Saved
}

func decodeBinary(in io.Reader) (h *History, name string, _ error) {
	const start = len(binaryMagic) + 2
	data, err := io.ReadAll(in)
	end := len(data) - crc32.Size
	if err != nil || end < start || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, "", ErrDamaged
	}
	d := &decoder{Buffer: bytes.NewBuffer(data[start:end])}
	var unmarked []Period
	switch string(data[len(binaryMagic):start]) {
	case "1\n":
		unmarked = d.readFirst()
	case "2\n":
		name = d.readSecond()
	case "3\n":
		name = d.readThird()
	default:
		return nil, "", ErrDamaged
	}
	if d.err != nil {
		return nil, "", ErrDamaged
	}
	d.saved.BackOut = d.String()
	h = Restore(&d.saved)
	for _, p := range unmarked {
		h.Mark(p.Span, p.Totals)
	}
	return h, name, nil
}

func decode[T comparable](d *decoder, count int) []T {
	values := make([]T, count)
	if d.err == nil {
		d.err = binary.Read(d, binary.LittleEndian, values)
	}
	return values
}

// decodeSums has the order of the files, which later fields must not change.
func decodeSums[F float32 | float64](d *decoder) (t Sums[F]) {
	estimate := new(F) // of delay, which was too far out to keep
	sums := []*F{
		&t.Watched, &t.Megabits, &t.Blocked, &t.Doubtful, &t.Tuned, &t.Contended, &t.ContendedMegabits, estimate, estimate,
		&t.Compared, &t.TunedMegabits, &t.StockMegabits, &t.Advised, &t.AdvisedMegabits, &t.PredictedChosen, &t.PredictedStock,
		&t.Light, estimate, estimate, &t.BackedOut, &t.Trips, &t.Probed, &t.TripMS, &t.Late, &t.Crowded, &t.Uncounted,
	}
	fields := slices.Concat(sums[:d.sumCount], []*F{&t.Crowd, &t.InForceCW, &t.ChosenCW})
	for i, value := range decode[F](d, len(fields)) {
		*fields[i] = value
	}
	return t
}

// readRing returns the buckets that were used, in order of time.
func (d *decoder) readRing(stepSeconds int64, count int) (buckets []Bucket) {
	for range count {
		slot := decode[int64](d, 1)[0]
		if sums := decodeSums[float32](d); sums.Watched > 0 {
			buckets = append(buckets, Bucket{Start: slot * stepSeconds, StepSeconds: stepSeconds, Sums: sums})
		}
	}
	sort.Slice(buckets, func(i, j int) bool { return buckets[i].Start < buckets[j].Start })
	return buckets
}

func (d *decoder) readSpell() Spell[float32] {
	s := Spell[float32]{Span: decode[when.Span](d, 1)[0], Sums: decodeSums[float32](d)}
	load := decode[float32](d, 3)
	s.Crowd, s.Promise, s.Typical = load[0], load[1], load[2]
	return s
}

// readFirst takes in the totals, a quarter of an hour, and a week in steps of ten minutes, which it returns.
func (d *decoder) readFirst() (week []Period) {
	d.sumCount = 20
	d.saved.Totals = decodeSums[float64](d)
	d.saved.Buckets = d.readRing(5, 180)
	var end int64
	for _, b := range d.saved.Buckets {
		end = b.Start + b.StepSeconds
	}
	for _, b := range d.readRing(600, 1008) {
		if b.Start < end-when.Week || b.Start >= end {
			continue
		}
		week = append(week, Period{Span: when.Span{Start: b.Start, End: min(end, b.Start+b.StepSeconds)}, Totals: b.Totals()})
		d.saved.Buckets = append(d.saved.Buckets, b, Bucket{Start: b.Start, StepSeconds: WeekStep, Sums: b.Sums})
	}
	return week
}

// readSecond goes on from there with a listing, the spells, the watch and the interface's name.
func (d *decoder) readSecond() (name string) {
	d.readFirst()
	listing := decode[struct{ Spells, Stretches, NameBytes uint16 }](d, 1)[0]
	for range listing.Spells {
		d.saved.Spells = append(d.saved.Spells, d.readSpell())
	}
	d.saved.Watch = decode[when.Span](d, int(listing.Stretches))
	return string(d.Next(int(listing.NameBytes)))
}

// readThird takes in a listing, the totals, three rings, the spells, the watch, the devices and the interface's name.
func (d *decoder) readThird() (name string) {
	d.sumCount = 26
	listing := decode[struct{ Spells, Stretches, Devices, NameBytes uint16 }](d, 1)[0]
	d.saved.Totals = decodeSums[float64](d)
	d.saved.Buckets = append(d.saved.Buckets, d.readRing(5, 180)...)
	d.saved.Buckets = append(d.saved.Buckets, d.readRing(600, 144)...)
	d.saved.Buckets = append(d.saved.Buckets, d.readRing(3600, 168)...)
	for range listing.Spells {
		d.saved.Spells = append(d.saved.Spells, d.readSpell())
		decode[float32](d, 16) // these served only to compare spells that looked alike, which proves nothing
	}
	d.saved.Watch = decode[when.Span](d, int(listing.Stretches))
	for _, device := range decode[thirdDevice](d, int(listing.Devices)) {
		d.saved.Lag.Accounts = append(d.saved.Lag.Accounts, device.account())
	}
	return string(d.Next(int(listing.NameBytes)))
}
