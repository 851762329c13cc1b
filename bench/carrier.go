package main

import (
	"encoding/json"
	"math/rand/v2"
)

// A carrier is what goes wrong between a site's agents.
type carrier int

const (
	sound       carrier = iota
	lossy               // loses a fifth of the announcements
	late                // delivers them two polls late
	dryMember           // the second AP is in a dry run
	dyingMember         // its agent dies, and the service manager restores stock
	splitting           // it and the others stop hearing from each other
)

// breakSecond is when a member dies, or the network splits.
const breakSecond = 10

func (c carrier) dry(cell int) bool { return c == dryMember && cell == 1 }

func (c carrier) dead(cell, elapsed int) bool {
	return c == dyingMember && cell == 1 && elapsed >= breakSecond
}

func (c carrier) flags(cell int) []string {
	if c.dry(cell) {
		return []string{"--dry-run=true"}
	}
	return nil
}

// A post holds every announcement, and the latest that each AP has had of each other.
// One that is not replaced stays, as it would until a failure is detected.
type post struct {
	carrier
	random *rand.Rand
	sent   [][]json.RawMessage
	heard  map[[2]int]json.RawMessage
}

func newPost(c carrier, cells, seed int) *post {
	return &post{carrier: c, random: rand.New(rand.NewPCG(uint64(seed), 2)), sent: make([][]json.RawMessage, cells), heard: map[[2]int]json.RawMessage{}}
}

func (p *post) send(from int, announcement json.RawMessage) {
	p.sent[from] = append(p.sent[from], announcement)
}

func (p *post) collect(to, elapsed int) (peers []json.RawMessage) {
	for from, sent := range p.sent {
		latest, route := len(sent)-1, [2]int{from, to}
		switch {
		case from == to, p.carrier == lossy && p.random.IntN(5) == 0,
			p.carrier == splitting && elapsed >= breakSecond && (from == 1 || to == 1):
			latest = -1
		case p.carrier == late:
			latest = max(min(latest, 0), latest-2) // the first, idle one is from before the load
		}
		if latest >= 0 {
			p.heard[route] = sent[latest]
		}
		if p.heard[route] != nil {
			peers = append(peers, p.heard[route])
		}
	}
	return peers
}
