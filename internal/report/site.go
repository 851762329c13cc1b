package report

import (
	"slices"

	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/radio"
)

// A Peer is another access point on a radio's channel.
type Peer struct {
	Name     string         `json:"name"`
	Standing radio.Standing `json:"standing"`
}

// NamePeers gives each radio's peers the names of their members.
func (s *Status) NamePeers() {
	for i := range s.Radios {
		r := &s.Radios[i]
		if r.Estimate == nil || s.Site == nil {
			continue
		}
		for _, p := range r.Estimate.Peers {
			peer := Peer{Name: "another radio here", Standing: p.Standing}
			if at := slices.IndexFunc(s.Site.Members, func(m peers.Member) bool { return slices.Contains(m.Radios, p.ID) }); at >= 0 {
				peer.Name = s.Site.Members[at].String()
			}
			r.Peers = append(r.Peers, peer)
		}
	}
}
