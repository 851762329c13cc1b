package tuner

import (
	"fmt"
	"math"

	"github.com/cwtune/cwtune/estimator"
)

// Heavy uploaders that obey one window get equal turns. If some are left far behind the
// others, and with less than they had at stock, those others are ignoring it. One that
// has finished is no such case: it sends nothing, where one that is starved sends a little.

const (
	// A station is behind below this share of a typical one's turns. Clients that ignore
	// even one doubling leave the others at 0.5.
	behind = 0.6
	// Those who are behind are starved if they keep under starvedKeep of their stock goodput,
	// which as a mean of a few streaky polls is only good to a fifth.
	starvedKeep = 0.8
	// A transfer's last poll and the next one's first are both short, so a group needs a
	// third. One station needs loneStrikes, since a TCP flow can crawl for seconds at any setting.
	groupStrikes, loneStrikes = 3, 8
	// A window of four times stock's or more leaves them farBehind, which shows in one poll.
	farBehind = 0.3
	// At stock, backlogged stations' shares of a poll differ by more than evenShares. Paced ones' do not.
	evenShares = 0.18
	// Below sending of a typical station's turns, it is keep-alives.
	sending = 0.004
)

// A mean weighs the latest few samples most.
type mean struct{ value, samples float32 }

func (m *mean) add(value float64) {
	m.samples = min(m.samples+1, memory)
	m.value += (float32(value) - m.value) / m.samples
}

// An uploader is a station that was seen uploading at stock. There may be thousands, so it is small.
type uploader struct {
	// stock and tuned are in Mbit/s, and turns is a share of a typical station's.
	stock, tuned, turns mean
	// strikes counts the polls in which it sent and was behind, since it last was
	// not. They lapse once it has been silent for long.
	strikes, silent uint8
	listed          uint32
}

type uploaders struct {
	byMAC map[string]*uploader
	poll  uint32
	// Since stock, there have been polls, in which a typical station had turns.
	polls, turns float64
	// contend says that their shares at stock have been as uneven as backoff makes them.
	contend bool
}

// restart forgets what was measured since stock was last in force.
func (u *uploaders) restart() {
	u.polls, u.turns = 0, 0
	for _, s := range u.byMAC {
		*s = uploader{stock: s.stock, listed: s.listed}
	}
}

// restartStock forgets what was measured at stock, under another load.
func (u *uploaders) restartStock() {
	for _, s := range u.byMAC {
		s.stock = mean{}
	}
}

func (u *uploaders) enter(e *estimator.Estimate, atStock bool) {
	if u.poll++; u.byMAC == nil {
		u.byMAC = map[string]*uploader{}
	}
	// A turn is bounded by its bytes for a fast station, and by its time for a slow one.
	var count, mbps, mbpsSquares, air, airSquares float64
	for _, share := range e.Shares {
		if share.Uploads {
			count, mbps, mbpsSquares = count+1, mbps+share.UpMbps, mbpsSquares+share.UpMbps*share.UpMbps
			air, airSquares = air+share.UpAirtime, airSquares+share.UpAirtime*share.UpAirtime
		}
	}
	typicalMbps, typicalAir := max(1e-9, mbpsSquares/max(1e-9, mbps)), max(1e-9, airSquares/max(1e-9, air))
	if !atStock {
		// No turn is longer than a full aggregate, so there were at least this many.
		link := e.Crowd.Link
		u.polls, u.turns = u.polls+1, u.turns*(1-1.0/memory)+typicalMbps*e.Interval.Seconds()/max(1e-6, link.MaxFrames()*link.FrameBytes*8e-6)
	} else {
		u.contend = u.contend || typicalMbps*count > (1+evenShares*evenShares)*mbps
	}
	for _, share := range e.Shares {
		s, turns := u.byMAC[share.MAC], max(share.UpMbps/typicalMbps, share.UpAirtime/typicalAir)
		if s == nil && atStock && share.Uploads && turns > 10*sending {
			s = &uploader{}
			u.byMAC[share.MAC] = s
		}
		if s != nil {
			s.listed = u.poll
			s.enter(share.UpMbps, turns, atStock)
		}
	}
	for mac, s := range u.byMAC {
		if u.poll-s.listed > mostGaps {
			delete(u.byMAC, mac)
		}
	}
}

func (s *uploader) enter(mbps, turns float64, atStock bool) {
	if atStock {
		s.stock.add(mbps)
		return
	}
	s.tuned.add(mbps)
	s.turns.add(turns)
	switch {
	case turns >= behind || s.silent >= memory:
		s.strikes, s.silent = 0, 0
	case turns > sending:
		s.strikes, s.silent = min(s.strikes+1, loneStrikes), 0
	default:
		s.silent++
	}
}

// judge takes the setting's name, and how many times stock's window it is. Once enough
// stations have been found behind, only what they get at stock can lift that finding.
func (u *uploaders) judge(setting string, times float64, found bool) verdict {
	// Chance moves a station's turns by about their square root.
	limit := min(behind, 1-clearly/math.Sqrt(max(1, u.turns)))
	// Whole numbers add up the same in any order, which keeps replay repeatable.
	var was, now, stations, far, strikes, mostStrikes int64
	for _, s := range u.byMAC {
		if s.strikes > 0 && float64(s.turns.value) < limit {
			was, now = was+int64(1e3*s.stock.value), now+int64(1e3*s.tuned.value)
			stations, strikes, mostStrikes = stations+1, strikes+int64(s.strikes), max(mostStrikes, int64(s.strikes))
			if s.turns.value < farBehind {
				far++
			}
		}
	}
	kept := float64(now) / float64(max(1, was))
	// Several transfers rarely end in the very poll in which a setting begins.
	atOnce := u.polls <= 2 && far >= groupStrikes && 3*far >= int64(len(u.byMAC))
	group := stations > 1 && 5*stations >= int64(len(u.byMAC)) && mostStrikes >= groupStrikes && strikes >= 2*stations
	// A few can be behind through a weak signal. If it is because most ignore the window, they keep
	// about 1/times of what they had, so halfway to that tells the two apart.
	starved := starvedKeep
	if 2*stations < int64(len(u.byMAC)) {
		starved = min(starved, 1/math.Sqrt(times))
	}
	if kept >= starved || stations == 0 || (!found && !atOnce && !group && mostStrikes < loneStrikes) {
		return verdict{}
	}
	// They have been losing since before it could be told.
	return verdict{finding: unfair, loss: (1 - kept) * min(u.polls, memory), evidence: fmt.Sprintf(
		"%d of the stations that upload kept only %s of their goodput under %s: others may be ignoring it", stations, percent(kept), setting)}
}
