package lag

import (
	"math"
	"sort"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A Device is one station's row, which sums its episodes up. Its sentences hold no name or address.
type Device struct {
	radio.Identity
	Cause Cause `json:"cause"`
	// Episodes counts those that it lagged in, and LagSeconds is its late time in them.
	Episodes   int     `json:"episodes,omitempty"`
	LagSeconds float64 `json:"late_s,omitempty"`
	// RoundTrips is nil if none was measured.
	RoundTrips *Trips  `json:"round_trips,omitempty"`
	Load       Load    `json:"load"`
	RateMbps   float64 `json:"rate_mbps,omitempty"`
	SignalDBm  int     `json:"signal_dbm,omitempty"`
	Evidence   string  `json:"evidence"`
	Advice     string  `json:"advice,omitempty"`
	// RecentMS is only in a status: see trends.
	RecentMS []uint16 `json:"recent_ms,omitempty"`

	// badness orders the list.
	badness float32
}

// Trips sum up measured round trips. Late is a share.
type Trips struct {
	Count    int     `json:"count"`
	MedianMS float64 `json:"median_ms"`
	P95MS    float64 `json:"p95_ms"`
	Late     float64 `json:"late"`
	// DownlinkOnly says that the device drops pings, and that these are times to reach it.
	DownlinkOnly bool `json:"downlink_only,omitempty"`
	// LateWords and Words are for the page, which rounds no figure that the terminal shows too.
	LateWords string `json:"late_words"`
	Words     string `json:"words"`
}

// A Load is how much a device asks for.
type Load string

// A heavy device takes all that it can get.
const (
	Idle  Load = "idle"
	Light Load = "light"
	Heavy Load = "heavy"
)

const (
	// A device with mattersShare of its trips late is never called free of lag, even if they made no episode.
	mattersShare = 0.02
	// Nor is one that was due to be probed for leastDue seconds, and was not. Sparing probes come sooner.
	leastDue = 2*sparingEvery + 1
)

// A part is one device's in one episode.
type part struct {
	episode *Episode
	Member
}

// rowsOf returns the devices that were seen in a span, the worst first.
func rowsOf(l *ledger, episodes []Episode, span when.Span, tuning bool) []Device {
	parts := partsWithin(episodes, span)
	rows := []Device{}
	for mac, a := range l.accounts {
		if a.Current.Since >= span.Start {
			rows = append(rows, rowOf(a, parts[mac], span.Start, tuning))
		}
	}
	for mac := range parts {
		if a := l.accounts[mac]; a == nil || a.Current.Since < span.Start {
			rows = append(rows, rowOf(&Account{MAC: mac}, parts[mac], span.Start, tuning))
		}
	}
	sort.Slice(rows, func(i, j int) bool {
		a, b := &rows[i], &rows[j]
		return a.badness > b.badness || (a.badness == b.badness && a.MAC < b.MAC)
	})
	return rows[:min(len(rows), MostDevices)]
}

// partsWithin takes an episode's lag to be spread evenly, where it began before the span.
func partsWithin(episodes []Episode, span when.Span) map[string][]part {
	parts := map[string][]part{}
	for i := range episodes {
		e := &episodes[i]
		if !e.Overlaps(span) {
			continue
		}
		share := float32(1+e.End-max(e.Start, span.Start)) / float32(1+e.Seconds())
		for _, m := range e.Members {
			m.Seconds = share * e.secondsOf(m)
			parts[m.mac()] = append(parts[m.mac()], part{e, m})
		}
	}
	return parts
}

func rowOf(a *Account, parts []part, start int64, tuning bool) Device {
	t := a.since(start)
	d := Device{
		Identity: radio.Identity{MAC: a.MAC}, Episodes: len(parts), RoundTrips: t.roundTrips(), Load: t.load(),
		RateMbps: tenths(float64(a.RateMbps)), SignalDBm: int(a.SignalDBm),
	}
	if len(parts) > 0 {
		d.sumUp(parts, &t, tuning)
	} else {
		d.explainWithoutEpisodes(&t)
	}
	d.badness = d.rank(&t)
	return d
}

func (t *Tally) load() Load {
	switch {
	case t.Used < 1:
		return Idle
	case 2*t.Heavy > t.Used:
		return Heavy
	}
	return Light
}

func (t *Tally) lateShare() float32 { return min(1, t.LateSeconds/max(1e-6, t.measuredSeconds())) }

func (t *Tally) roundTrips() *Trips {
	if t.Trips < 1 {
		return nil
	}
	trips := &Trips{
		Count: int(t.Trips), MedianMS: tenths(t.quantile(0.5)), P95MS: tenths(t.quantile(0.95)),
		Late: math.Round(1000*float64(t.lateShare())) / 1000, DownlinkOnly: t.oneWay(),
	}
	trips.LateWords = Percent(trips.Late)
	trips.Words = trips.describe()
	return trips
}

func (t *Tally) oneWay() bool { return 2*t.DownlinkOnly > t.Trips }

// sumUp names the cause of most of its lag, and quotes the worst episode with that cause.
func (d *Device) sumUp(parts []part, t *Tally, tuning bool) {
	byCause := map[Cause]float32{}
	for _, p := range parts {
		byCause[p.episode.Cause] += p.Seconds
		d.LagSeconds += float64(p.Seconds)
		if p.Identified {
			d.Identity = p.Device.Value()
		}
	}
	worst := parts[0]
	for _, p := range parts {
		this, most := byCause[p.episode.Cause], byCause[worst.episode.Cause]
		if this > most || (this == most && p.Seconds > worst.Seconds) {
			worst = p
		}
	}
	d.Cause, d.LagSeconds = worst.episode.Cause, tenths(d.LagSeconds)
	d.Evidence, d.Advice = summary(d, worst.episode, t.oneWay()), worst.episode.advice(tuning)
	if d.Load == Idle {
		d.Load = Light // its tally has gone
	}
}

func (d *Device) explainWithoutEpisodes(t *Tally) {
	d.Cause = Unknown
	switch {
	case t.Untimed != nil:
		d.Cause, d.Evidence = t.Untimed.Cause, untimedEvidence+t.Untimed.Evidence
	case t.lateShare() >= mattersShare:
		d.Evidence = scatteredEvidence
	case t.oneWay():
		d.Evidence, d.Advice = oneWayEvidence, muteAdvice
	case t.Unanswered > t.Trips:
		d.Evidence, d.Advice = muteEvidence, muteAdvice
	case t.Trips >= 1:
		d.Cause, d.Evidence = None, calmEvidence(t)
	case t.Due >= leastDue:
		d.Evidence = unprobedEvidence
	default:
		d.Cause, d.Evidence = None, unusedEvidence
	}
}

// rank puts those who lagged first, and of them those who ask for little. Then come those
// that cannot be measured, and the rest. Within each, it goes by the share of the time that was late.
func (d *Device) rank(t *Tally) float32 {
	late := max(t.lateShare(), min(1, float32(d.LagSeconds)/max(1, t.Used)))
	switch lagged := d.Episodes > 0 || t.Untimed != nil; {
	case lagged && d.Load != Heavy:
		return 8 + late
	case lagged:
		return 6 + late
	case d.Cause == Unknown:
		return 4 + late
	case d.RoundTrips != nil:
		return 2
	}
	return 0
}
