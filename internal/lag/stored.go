package lag

import (
	"bytes"
	"cmp"
	"errors"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cwtune/cwtune/radio"
)

// The history stores a run's figures as whole hundredths with commas between. A router has
// no floating point, and takes several times as long to read the same as JSON's keys and numbers.

var errNoFigures = errors.New("it is no list of figures")

// isZero spares a router the call that it takes to compare two floats.
func isZero(value float32) bool { return math.Float32bits(value) == 0 }

// appendHundredths leaves zero out.
func appendHundredths(text []byte, value float32) []byte {
	if whole := int64(math.Round(100 * float64(value))); whole != 0 {
		return strconv.AppendInt(text, whole, 10)
	}
	return text
}

// shares holds the hundredths up to one, which most figures are.
var shares = func() (table [101]float32) {
	for i := range table {
		table[i] = float32(i) / 100
	}
	return table
}()

func parseHundredths(field string) (float32, error) {
	if field == "" {
		return 0, nil
	}
	whole, err := strconv.Atoi(field)
	switch {
	case err != nil:
		return 0, errNoFigures
	case whole >= 0 && whole < len(shares):
		return shares[whole], nil
	}
	return float32(whole) / 100, nil
}

// KeyedFigures are Figures that JSON gives by their keys, as a report does.
type KeyedFigures Figures

// MarshalText gives what was pinged, and then the numbers in the order of parts, without the zeros at the end.
func (f Figures) MarshalText() ([]byte, error) {
	text := []byte(f.Pinged)
	for _, value := range f.parts() {
		text = appendHundredths(append(text, ','), *value)
	}
	return bytes.TrimRight(text, ","), nil
}

// UnmarshalText passes over the figures that a later release has added.
func (f *Figures) UnmarshalText(text []byte) (err error) {
	field, rest, _ := strings.Cut(string(text), ",")
	f.Pinged = radio.Target(strings.Clone(field))
	for _, value := range f.parts() {
		if field, rest, _ = strings.Cut(rest, ","); err == nil {
			*value, err = parseHundredths(field)
		}
	}
	return err
}

// MarshalText gives each address and then its amount. A trace may have any text for an address, so that is escaped.
func (t Takers) MarshalText() (text []byte, _ error) {
	for _, mac := range slices.Sorted(maps.Keys(t)) {
		text = append(appendHundredths(append(text, url.PathEscape(mac)+","...), t[mac]), ',')
	}
	return text, nil
}

// UnmarshalText reads what MarshalText wrote.
func (t *Takers) UnmarshalText(text []byte) error {
	*t = Takers{}
	for fields := strings.Split(string(text), ","); len(fields) >= 2; fields = fields[2:] {
		mac, escapeErr := url.PathUnescape(fields[0])
		amount, err := parseHundredths(fields[1])
		if err = cmp.Or(err, escapeErr); err != nil {
			return err
		}
		(*t)[mac] = amount
	}
	return nil
}
