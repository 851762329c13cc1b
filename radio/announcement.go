package radio

import (
	"encoding/json"
	"math"
)

const (
	// AnnouncementVersion is the version of the announcements made here.
	AnnouncementVersion = 1
	// MaxAnnouncementBytes bounds one announcement as JSON.
	MaxAnnouncementBytes = 512
	// MaxPeers is how many announcements of one snapshot are heeded.
	MaxPeers = 128
)

// An Announcement is all that one radio tells the others. It names no client.
// The keys are short, because it is sent at every poll.
type Announcement struct {
	Version int `json:"v"`
	// ID is derived from the BSSID. Sequence rises with each poll.
	ID       uint32 `json:"id"`
	Sequence int64  `json:"seq"`
	FreqMHz  int    `json:"mhz,omitempty"`
	WidthMHz int    `json:"width,omitempty"`

	Terms Terms `json:"terms"`
	// Fixed says that the radio will not move: it is in a dry run, or blocked.
	Fixed bool `json:"fixed,omitempty"`
	// Ran is the clients' CWmin during the last interval, if the radio's whole group had it.
	Ran *CW `json:"ran,omitempty"`
	// Chosen is their CWmin from now on.
	Chosen CW `json:"cw"`
	// Wish is the setting that it would have the group take. Nil is a veto.
	Wish *Wish `json:"wish,omitempty"`
	// Load is nil if the last interval could not be measured.
	Load *Load `json:"load,omitempty"`
}

// Terms are what radios must have in common to move alike.
type Terms struct {
	StockCW CW `json:"stock"`
	MaxCW   CW `json:"cap"`
	// Calls says that light traffic is served first.
	Calls bool `json:"calls,omitempty"`
}

// A Wish is a setting, by the numbers that differ between settings.
type Wish struct {
	Clients   CW     `json:"cw"`
	AP        CW     `json:"apcw"`
	TXOPLimit Micros `json:"txop,omitempty"`
}

// A Load is one radio's own traffic over an interval. Rates are per second, and
// times are shares of the interval.
type Load struct {
	// Airtime is that of its frames, and Use adds their collisions. Busy is zero without a survey.
	Airtime float64 `json:"air"`
	Use     float64 `json:"use"`
	Busy    float64 `json:"busy,omitempty"`

	Contenders  float64 `json:"n,omitempty"`
	UpMbps      float64 `json:"up,omitempty"`
	DownMbps    float64 `json:"down,omitempty"`
	Packets     float64 `json:"pk,omitempty"`
	DownPackets float64 `json:"dpk,omitempty"`
	PayloadTime float64 `json:"pay,omitempty"`
	UplinkTime  float64 `json:"upay,omitempty"`

	// Uploads and Downloads count bulk transfers, and Answered those that get acknowledgements.
	Uploads   float64 `json:"ul,omitempty"`
	Downloads float64 `json:"dl,omitempty"`
	Answered  float64 `json:"ack,omitempty"`

	// Light counts the light stations, and LightBacklog the packets that wait for them at the AP.
	Light        float64 `json:"c,omitempty"`
	LightBacklog float64 `json:"cq,omitempty"`
	// LightUp and LightDown are their packets a second.
	LightUp   float64 `json:"cup,omitempty"`
	LightDown float64 `json:"cdn,omitempty"`
	// Streams counts the stations with a steady real-time stream.
	Streams float64 `json:"rt,omitempty"`
}

// A bounded is a figure of a load, with the most that it can be.
type bounded struct {
	value *float64
	most  float64
}

func (l *Load) figures() []bounded {
	const share, stations, packets, mbps = 2, 2007, 1e6, 25000
	return []bounded{
		{&l.Airtime, share}, {&l.Use, share}, {&l.Busy, 1}, {&l.Contenders, stations}, {&l.UpMbps, mbps}, {&l.DownMbps, mbps},
		{&l.Packets, packets}, {&l.DownPackets, packets}, {&l.PayloadTime, share}, {&l.UplinkTime, share},
		{&l.Uploads, stations}, {&l.Downloads, stations}, {&l.Answered, stations},
		{&l.Light, stations}, {&l.LightBacklog, packets}, {&l.LightUp, packets}, {&l.LightDown, packets}, {&l.Streams, stations},
	}
}

// Bounded returns l with each figure within what a radio can do, and cut to the
// three digits that mean something.
func (l Load) Bounded() Load {
	for _, f := range l.figures() {
		if !(*f.value > 0) {
			*f.value = 0
			continue
		}
		value := min(*f.value, f.most)
		if exponent := max(-3, int(math.Floor(math.Log10(value)))-2); exponent < 0 {
			*f.value = math.Round(value*math.Pow10(-exponent)) / math.Pow10(-exponent)
		} else {
			*f.value = math.Round(value/math.Pow10(exponent)) * math.Pow10(exponent)
		}
	}
	return l
}

// Add adds a share of another radio's figures to l.
func (l *Load) Add(other Load, share float64) {
	theirs := other.figures()
	for i, f := range l.figures() {
		*f.value += share * *theirs[i].value
	}
}

// UnmarshalJSON never fails, since a peer's mistake must not end a replay. What
// cannot be understood leaves only the keys that every version has.
func (a *Announcement) UnmarshalJSON(data []byte) error {
	type plain Announcement
	*a = Announcement{}
	if len(data) > 2*MaxAnnouncementBytes { // a carrier may have added spaces
		return nil
	}
	if err := json.Unmarshal(data, (*plain)(a)); err != nil || a.Version != AnnouncementVersion {
		*a = Announcement{ID: a.ID, Sequence: a.Sequence, FreqMHz: a.FreqMHz, WidthMHz: a.WidthMHz}
	}
	return nil
}

// A Channel is a primary frequency and a width, in MHz. Zero means unknown.
type Channel struct{ FreqMHz, WidthMHz int }

// span returns the edges of the spectrum that the channel may use. Above 2.4 GHz
// wide channels lie on a grid. Where there is a choice it takes in both.
func (c Channel) span() (low, high int) {
	width := min(max(c.WidthMHz, 20), 320)
	var origin int
	switch f := c.FreqMHz; {
	case f < 5170 || width == 20 || width == 320:
		return f + 10 - width, f - 10 + width
	case f < 5490:
		origin = 5170
	case f < 5735:
		origin = 5490
	case f < 5945:
		origin = 5735
	default:
		origin = 5945
	}
	low = origin + (c.FreqMHz-origin)/width*width
	return low, low + width
}

// Overlaps reports whether two channels may share spectrum. An unknown one may.
func (c Channel) Overlaps(other Channel) bool {
	low, high := c.span()
	otherLow, otherHigh := other.span()
	return c.FreqMHz == 0 || other.FreqMHz == 0 || (low < otherHigh && otherLow < high)
}

// Channel returns the channel that the announcing radio is on.
func (a *Announcement) Channel() Channel { return Channel{a.FreqMHz, a.WidthMHz} }

// Standing is what one radio makes of another.
type Standing string

// Only a partner tunes together with us. The last four, if they are in earshot,
// are neighbours that will not move.
const (
	Partner      Standing = "shares the air"
	Quiet        Standing = "quiet"
	OutOfEarshot Standing = "out of earshot"
	Silent       Standing = "silent"
	Immovable    Standing = "in a dry run, or blocked"
	OtherTerms   Standing = "has another stock, max_cw or goal"
	OtherVersion Standing = "of an unknown version"
)

// A Peer is another radio on an overlapping channel.
type Peer struct {
	ID       uint32   `json:"id"`
	Standing Standing `json:"standing"`
}
