package lag

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"sort"
	"strconv"
	"strings"

	"github.com/cwtune/cwtune/radio"
)

// Round trips fall into bins from 2 ms to a second, each about a quarter longer than the one before.
const bins, firstEdgeMS = 31, 2

// edges holds each bin's upper end.
var edges = func() (ms [bins]float64) {
	for i := range ms {
		ms[i] = firstEdgeMS * math.Pow(radio.LostMS/firstEdgeMS, float64(i)/(bins-1))
	}
	return ms
}()

// Trips is a histogram of round trips. Its bins hold the seconds for which they stand, since a full channel gets fewer probes.
type Trips struct {
	Count float32
	Bins  [bins]float32
}

func (t *Trips) add(tripsMS []float64, secondsEach float64) {
	t.Count += float32(len(tripsMS))
	for _, trip := range tripsMS {
		t.Bins[sort.SearchFloat64s(edges[:bins-1], trip)] += float32(secondsEach)
	}
}

// Add takes in a share of another.
func (t *Trips) Add(other *Trips, share float32) {
	t.Count += share * other.Count
	for i, seconds := range other.Bins {
		if !isZero(seconds) {
			t.Bins[i] += share * seconds
		}
	}
}

// Seconds is the time for which they all stand.
func (t *Trips) Seconds() (sum float32) {
	for _, seconds := range t.Bins {
		sum += seconds
	}
	return sum
}

// Quantile is in ms. It takes the trips of a bin to be spread evenly.
func (t *Trips) Quantile(q float32) float64 {
	left, low := q*t.Seconds(), 0.0
	for i, weight := range t.Bins {
		if weight > 0 && left <= weight {
			return low + (edges[i]-low)*float64(left/weight)
		}
		left, low = left-weight, edges[i]
	}
	return radio.LostMS
}

// MarshalText gives the count, and then each bin's tenths of a second, with commas between. A router reads that far sooner than an array.
func (t Trips) MarshalText() ([]byte, error) {
	text := fmt.Appendf(nil, "%.0f", t.Count)
	for _, seconds := range t.Bins {
		if text = append(text, ','); seconds > 0 {
			text = strconv.AppendInt(text, max(1, int64(10*seconds+0.5)), 10)
		}
	}
	return bytes.TrimRight(text, ","), nil
}

// UnmarshalText reads what MarshalText wrote.
func (t *Trips) UnmarshalText(text []byte) error {
	i := -1
	for field := range strings.SplitSeq(string(text), ",") {
		if field != "" {
			number, err := strconv.ParseUint(field, 10, 31)
			switch {
			case err != nil || i >= bins:
				return errors.New("it is no histogram of round trips")
			case i < 0:
				t.Count = float32(int32(number))
			default:
				t.Bins[i] = float32(int32(number)) * 0.1
			}
		}
		i++
	}
	return nil
}
