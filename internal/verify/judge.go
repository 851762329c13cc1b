package verify

import (
	"fmt"
	"math"
	"slices"
	"time"
)

const (
	// A verdict takes leastInVisit chained trips in each of leastVisits visits, under each window.
	leastInVisit, leastVisits = 8, rounds - 1
	// A trip is slow if it exceeds the 90th percentile at stock by slowMargin.
	slowMargin = time.Millisecond
	// A station that follows has slow trips in the share of the backoff's span that lies above that
	// threshold. Under leastExpected, chance could hide that share or mimic it.
	leastExpected = 0.35
	// Following takes most of the expected share, and ignoring leaves little of it. No round may show the opposite.
	most, little = 0.6, 0.25
)

// judge gives a verdict only where chance, a dozing station or a busy channel cannot have caused it.
func judge(s *station, span time.Duration) Station {
	result := Station{MAC: s.mac, StockMS: meanMS(chained(s.stock)), LargeMS: meanMS(chained(s.large))}
	result.Follows, result.Reason = verdict(s, span)
	return result
}

func verdict(s *station, span time.Duration) (follows *bool, reason string) {
	stock, large := timed(s.stock), timed(s.large)
	switch {
	case len(s.pings) > 0 && s.answers() == 0:
		return nil, "It answered no ping. Windows drops pings by default, and so may a firewall or a device that sleeps."
	case len(s.large) < rounds:
		return nil, "The check ended early."
	case min(len(stock), len(large)) < leastVisits:
		return nil, "Too few of its answers came promptly. It may doze or drop pings, or the channel is busy: wake it, and try again when the network is quiet."
	}

	atStock := slices.Sorted(slices.Values(chained(stock)))
	threshold := atStock[len(atStock)*9/10] + slowMargin
	expected := 1 - threshold.Seconds()/span.Seconds()
	if expected < leastExpected {
		return nil, fmt.Sprintf("At stock, a tenth of its answers took %.1f ms or more, which would hide a backoff. "+
			"It is slow to answer, or the channel is busy: try again when the network is quiet.", milliseconds(threshold-slowMargin))
	}

	// effect is 0 for a station that ignores the window, and about 1 for one that follows it.
	effect := func(trips []time.Duration) float64 {
		return (shareAbove(trips, threshold) - shareAbove(atStock, threshold)) / expected
	}
	var byRound []float64
	var spaced []time.Duration
	for _, v := range large {
		byRound = append(byRound, effect(v.chained))
		spaced = append(spaced, v.spaced...)
	}
	overall := effect(chained(large))
	switch {
	case overall < little && slices.Max(byRound) < most:
		return new(false), fmt.Sprintf("It answered as quickly under CWmin %d as at stock.", largeCW)
	case effect(spaced) > overall/2:
		return nil, "Its answers slowed even where no backoff was left to wait for, so the channel may have been busy: try again when the network is quiet."
	case overall > most && slices.Min(byRound) > little:
		return new(true), fmt.Sprintf("Its answers waited for a backoff under CWmin %d, in every round that was timed.", largeCW)
	}
	return nil, "Its answers slowed in some rounds only, or by less than the window would cause. It may cap the window: try again."
}

// timed leaves out the visits that the station missed.
func timed(visits []visit) []visit {
	return slices.DeleteFunc(slices.Clone(visits), func(v visit) bool { return len(v.chained) < leastInVisit })
}

func chained(visits []visit) (trips []time.Duration) {
	for _, v := range visits {
		trips = append(trips, v.chained...)
	}
	return trips
}

func shareAbove(trips []time.Duration, threshold time.Duration) float64 {
	var above float64
	for _, trip := range trips {
		if trip > threshold {
			above++
		}
	}
	return above / float64(len(trips))
}

func milliseconds(d time.Duration) float64 { return math.Round(d.Seconds()*1e5) / 100 }

// meanMS returns nil if there are no trips.
func meanMS(trips []time.Duration) *float64 {
	if len(trips) == 0 {
		return nil
	}
	var sum time.Duration
	for _, trip := range trips {
		sum += trip
	}
	return new(milliseconds(sum / time.Duration(len(trips))))
}
