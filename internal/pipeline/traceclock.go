package pipeline

import (
	"cmp"
	"fmt"

	"github.com/cwtune/cwtune/radio"
)

// A traceClock notices times that are in seconds, and not in milliseconds.
type traceClock struct {
	lastMS int64
	// bytes is the sum of the counts of so many stations.
	bytes           uint64
	stations, polls int
	// sound says that some interval was long enough to be true.
	sound bool
}

// check goes by the first intervals. One that is too short for a poll may still be true, after
// a late one or from a simulator. So it must also be too short for its traffic, or one of several at
// a time that makes sense as Unix seconds.
func (c *traceClock) check(s *radio.Snapshot) error {
	// Polls are 100 ms apart at least, and 60 s at most, so shortestPollMS lies between the two numbers.
	const shortestPollMS, leeway, several, year2001, year2100 = 80, 2, 3, 1e9, 4.1e9
	if c.sound {
		return nil
	}
	var bytes, kbps uint64
	for _, station := range s.Stations {
		bytes += *cmp.Or(station.RxBytes, new(uint64)) + *cmp.Or(station.TxBytes, new(uint64))
		kbps = max(kbps, cmp.Or(station.RxRate, &radio.Rate{}).Kbps, cmp.Or(station.TxRate, &radio.Rate{}).Kbps)
	}
	last, stepMS, bits := *c, float64(s.TimeMS)-float64(c.lastMS), 8*(float64(bytes)-float64(c.bytes))
	*c = traceClock{s.TimeMS, bytes, len(s.Stations), last.polls + 1, last.polls > 0 && stepMS >= shortestPollMS}
	overfull := last.stations == c.stations && bits > leeway*stepMS*float64(cmp.Or(kbps, 54_000))
	dated := last.polls >= several && s.TimeMS > year2001 && s.TimeMS < year2100
	if last.polls > 0 && !c.sound && stepMS > 0 && (overfull || dated) {
		return fmt.Errorf("time_ms goes from %d to %d, which is too short a time for a poll: if that is in seconds, multiply it by 1000", last.lastMS, s.TimeMS)
	}
	return nil
}
