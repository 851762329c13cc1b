package estimator

import (
	"cmp"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A Site is what an estimate knows of other access points.
type Site struct {
	// Peers are the radios on an overlapping channel.
	Peers []radio.Peer
	// A partner is a peer that shares our air, and will move with us. Each has a wish.
	Partners int
	Wishes   []*radio.Wish
	// DownloadingAPs counts this radio and its partners, as far as they have a heavy download.
	DownloadingAPs int
	// Regrouped says that a partner that matters came or went, so that sums from before do not compare.
	Regrouped bool
	// Together says that, as far as we have heard, the partners had our window throughout the interval.
	Together bool
	// Neighbour says that a busy peer in earshot will not move.
	Neighbour bool
	// Load is our own part, to announce.
	Load *radio.Load
}

// A peer is what is remembered of another radio.
type peer struct {
	radio.Announcement
	// load is the latest that it could measure.
	load    radio.Load
	heardAt time.Duration
	// use is smoothed, since shares swing. So is excess: by how much the two radios'
	// airtimes exceed what could be true if they deferred to each other.
	use, excess   float64
	apart, active bool
	partner       bool
	// chose is the window that it had chosen as of our last poll.
	chose radio.CW
}

const (
	// A peer is silent after silentAfter, or three of our polls, and forgotten after forgetAfter.
	silentAfter, forgetAfter = 4500 * time.Millisecond, 5 * time.Minute
	// A peer counts from joinUse of the air, until it falls to leaveUse. From
	// weightyUse, its coming and going changes the sums.
	joinUse, leaveUse, weightyUse = 0.02, 0.008, 0.08
	// The airtimes of two radios that defer to each other add up to 1 at most. Polls are out of
	// step and shares swing, so they are apart beyond apartExcess, until nearExcess.
	apartExcess, nearExcess = 0.3, 0.15
)

// A peerTable follows the other radios. Its peers are in order of ID, so that sums repeat.
type peerTable struct{ peers []*peer }

// receive takes in what is new. An announcement may come late, twice or never.
func (t *peerTable) receive(snapshot *radio.Snapshot, now, peerTimeout time.Duration) {
	ours, ourID := radio.Channel{FreqMHz: snapshot.FreqMHz, WidthMHz: snapshot.WidthMHz}, snapshot.ID()
	for _, p := range t.peers {
		p.chose = p.Chosen
	}
	for _, a := range snapshot.Peers[:min(len(snapshot.Peers), radio.MaxPeers)] {
		at, known := slices.BinarySearchFunc(t.peers, a.ID, func(p *peer, id uint32) int { return cmp.Compare(p.ID, id) })
		if a.ID == 0 || a.ID == ourID || (!known && (len(t.peers) >= radio.MaxPeers || !ours.Overlaps(a.Channel()))) {
			continue
		}
		if !known {
			t.peers = slices.Insert(t.peers, at, &peer{chose: a.Chosen})
		}
		switch p := t.peers[at]; {
		case !known || a.Sequence > p.Sequence:
			p.Announcement, p.heardAt = a, now
			if a.Load != nil {
				p.load = a.Load.Bounded()
			}
		case now-p.heardAt > peerTimeout:
			p.Sequence = a.Sequence // it may have restarted, which its next one will show
		}
	}
	t.peers = slices.DeleteFunc(t.peers, func(p *peer) bool { return now-p.heardAt > forgetAfter || !ours.Overlaps(p.Channel()) })
}

// updateEarshot updates the evidence on whether p and we defer to each other by carrier sense.
func (p *peer) updateEarshot(own *radio.Load) {
	excess := own.Use + p.load.Use - 1
	// Each one's busy time must hold both radios' frames.
	for _, busy := range []float64{own.Busy, p.load.Busy} {
		if busy > 0 {
			excess = max(excess, own.Airtime+p.load.Airtime-busy)
		}
	}
	if p.active {
		const keep = 0.65
		p.use = keep*p.use + (1-keep)*p.load.Use
		p.excess = keep*p.excess + (1-keep)*excess
	} else {
		p.use, p.excess = p.load.Use, excess
	}
	p.active = p.use >= joinUse || (p.active && p.use >= leaveUse)
	p.apart = p.excess > apartExcess || (p.apart && p.excess > nearExcess)
}

func (p *peer) standing(terms radio.Terms, silent bool) radio.Standing {
	switch {
	case p.Version != radio.AnnouncementVersion:
		return radio.OtherVersion
	case silent:
		return radio.Silent
	case !p.active:
		return radio.Quiet
	case p.apart:
		return radio.OutOfEarshot
	case p.Fixed:
		return radio.Immovable
	case p.Terms != terms:
		return radio.OtherTerms
	}
	return radio.Partner
}

// join judges each peer, and returns the partners' loads. foreign is the last poll's foreign airtime.
func (t *peerTable) join(e *Estimate, config Config, now, peerTimeout time.Duration, foreign float64) (loads []radio.Load) {
	site, window := &e.Site, e.InForce.Clients.Min
	site.Together = true
	site.countDownloads(site.Load)
	for _, p := range t.peers {
		silent := now-p.heardAt > peerTimeout
		if !silent {
			p.updateEarshot(site.Load)
		} else if foreign < weightyUse {
			p.use *= 0.9 // its stations seem to have gone too
		}
		standing := p.standing(config.Terms, silent)
		site.Peers = append(site.Peers, radio.Peer{ID: p.ID, Standing: standing})
		partner := standing == radio.Partner || (config.Advisory && standing == radio.Immovable)
		site.Regrouped = site.Regrouped || (partner != p.partner && p.use >= weightyUse)
		p.partner = partner
		if !partner {
			site.Neighbour = site.Neighbour || (p.use >= weightyUse && !p.apart)
			continue
		}
		loads = append(loads, p.load)
		site.Partners++
		site.countDownloads(&p.load)
		if config.Advisory {
			continue
		}
		site.Wishes = append(site.Wishes, p.Wish)
		site.Together = site.Together && p.chose == window && p.Chosen == window
	}
	return loads
}

func (s *Site) countDownloads(ap *radio.Load) {
	if ap.Downloads >= 0.5 {
		s.DownloadingAPs++
	}
}
