package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A situation is a kind of network with a target of its own.
type situation string

const (
	saturated    situation = "saturated uplink"
	twoUploaders situation = "two uploaders"
	spread       situation = "rates are spread"
	ccod         situation = "CCOD's scenario"
	tcpUplink    situation = "TCP uplink"
	hidden       situation = "hidden stations"
	fewBusy      situation = "few busy among many"
	crowd        situation = "a crowd arrives or leaves"
	bothUDP      situation = "UDP both ways"
	bothTCP      situation = "TCP both ways"
	quiet        situation = "download only, or idle"
	neighbour    situation = "a busy neighbour"
	other        situation = "other"

	people                situation = "people"
	peopleBesideNeighbour situation = "people beside a busy neighbour"
	nearAndFar            situation = "near and far stations"

	crowdedCalls         situation = "calls in a crowd"
	easyCalls            situation = "calls that no setting helps"
	callsBesideNeighbour situation = "calls beside a busy neighbour"
	unruly               situation = "some ignore WMM, or upload as video"
	mixed                situation = "RTS/CTS for some, A-MSDU"
	oddCounters          situation = "stepped counters, or busy time without collisions"

	siteUploads situation = "APs in earshot, uploading"
	siteCalls   situation = "APs in earshot, with calls"
	siteApart   situation = "APs out of earshot"
	siteAwkward situation = "a chain, a stranger, or a dry run"
	siteLossy   situation = "announcements lost or late"
	siteBroken  situation = "a member dies, or the network splits"
)

// A scenario is a network and the span over which it is scored.
type scenario struct {
	name      string
	situation situation
	// drawn is true of the random set.
	drawn bool
	// network holds the simulator's arguments: see ns3/scenario.h.
	network string
	// The agent is scored for seconds, from the second countFrom on.
	countFrom, seconds int
	// fixedNetwork is the load after its last change. Fixed windows need no time
	// to adapt, so they run on that alone, for fixedSeconds after a warm-up.
	// With fixedSeconds at zero they run the agent's whole timeline.
	fixedNetwork string
	fixedSeconds int
	// carrier says what becomes of the APs' announcements.
	carrier carrier
}

// settleSeconds is the time that the agent is given after the load changes.
const settleSeconds = 5

// steady returns a scenario whose load never changes. Without aggregation a
// second holds ten times the accesses, so a shorter run is as precise.
func steady(name string, kind situation, network string) scenario {
	s := scenario{name: name, situation: kind, network: network, fixedNetwork: network,
		countFrom: settleSeconds, seconds: 8, fixedSeconds: 6}
	if !s.aggregates() {
		s.seconds, s.fixedSeconds = 4, 2
	}
	return s
}

// slow returns a scenario whose queues take time to drain, or whose APs to agree.
func slow(name string, kind situation, network string) scenario {
	return scenario{name: name, situation: kind, network: network, countFrom: 8, seconds: 6}
}

func (s scenario) run() run {
	return run{network: s.network, cells: s.cells(), countFrom: s.countFrom, seconds: s.seconds}
}

func (s scenario) hasCalls() bool { return strings.Contains(s.network, "=call") }

func (s scenario) hasPeople() bool { return strings.Contains(s.network, "person=") }

// seeds is how many runs each figure is the mean of. People's runs are long, and take fewer.
func (s scenario) seeds() int {
	if s.hasPeople() {
		return cmp.Or(*seedCount, 2)
	}
	return cmp.Or(*seedCount, 3)
}

// drivers are those that the agent runs on.
func (s scenario) drivers() []driver {
	if s.hasPeople() {
		return []driver{full, offload, bare}
	}
	return []driver{full, survey, bare}
}

func (s scenario) cells() int {
	cells := 1
	for strings.Contains(s.network, fmt.Sprint("cell=", cells)) {
		cells++
	}
	return cells
}

// seenThrough gives the agent, and not the fixed windows, a driver with a quirk.
func (s scenario) seenThrough(quirk string) scenario {
	s.network = quirk + " " + s.network
	return s
}

// lasting lengthens a scenario, for rare events or noisy load.
func (s scenario) lasting(seconds, fixedSeconds int) scenario {
	s.seconds, s.fixedSeconds = seconds, fixedSeconds
	return s
}

// after replaces the start of a steady scenario with a history that leads to it.
func (s scenario) after(network string, countFrom int) scenario {
	s.network, s.countFrom = network, countFrom
	return s
}

// setting returns the first value given for key, or else fallback.
func (s scenario) setting(key, fallback string) string {
	for word := range strings.FieldsSeq(s.network) {
		if value, ok := strings.CutPrefix(word, key+"="); ok {
			return value
		}
	}
	return fallback
}

func (s scenario) number(key string, fallback int) int {
	n, err := strconv.Atoi(s.setting(key, strconv.Itoa(fallback)))
	if err != nil {
		panic(fmt.Sprintf("scenario %s: %v", s.name, err))
	}
	return n
}

func (s scenario) aggregates() bool {
	return s.setting("standard", "") != "a" && s.setting("ampdu", "") != "0"
}
