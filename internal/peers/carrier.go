// Package peers carries announcements between a site's daemons, and never reads
// them. Membership, failure detection and encryption are memberlist's.
package peers

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/radio"
	"github.com/hashicorp/memberlist"
)

// A Carrier is this daemon's membership of a site. A nil one carries nothing.
type Carrier struct {
	settings  config.Site
	directory directory
	sequence  atomic.Uint64
	list      atomic.Pointer[memberlist.Memberlist]
	state     atomic.Pointer[Status]

	// changed wakes the membership when our radios do.
	changed chan struct{}
	stop    context.CancelFunc
	done    chan struct{}
}

// Pace is memberlist's usual probe interval, by which everything else is timed.
const Pace = time.Second

// Start returns nil if the settings ask for no site. The key and the network may
// yet come, and until they do, Status tells why this member has not joined.
func Start(settings config.Site, pace time.Duration) *Carrier {
	if settings == (config.Site{}) {
		return nil
	}
	ctx, stop := context.WithCancel(context.Background())
	c := &Carrier{settings: settings, changed: make(chan struct{}, 1), stop: stop, done: make(chan struct{})}
	c.state.Store(&Status{})
	go (&membership{Carrier: c, pace: pace}).run(ctx)
	return c
}

// Close tells the others that this member is leaving.
func (c *Carrier) Close() {
	if c != nil {
		c.stop()
		<-c.done
	}
}

// SetRadios tells the others which channels to send to us.
func (c *Carrier) SetRadios(radios []Radio) {
	if c == nil {
		return
	}
	d := &c.directory
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !slices.Equal(d.own, radios) {
		d.own = radios
		select {
		case c.changed <- struct{}{}:
		default:
		}
	}
}

// Send gives an announcement to each member that has an overlapping channel, this one included.
func (c *Carrier) Send(from Radio, announcement []byte) {
	if c == nil {
		return
	}
	d := &c.directory
	d.mutex.Lock()
	e := envelope{sender: d.self, radioID: from.ID, sequence: c.sequence.Add(1), payload: announcement}
	d.file(from, e)
	var receivers []*memberlist.Node
	for _, m := range d.members {
		if overlapsAny(m.radios, from.Channel) {
			receivers = append(receivers, &m.node)
		}
	}
	d.mutex.Unlock()

	list, packet := c.list.Load(), e.encode()
	for _, node := range receivers {
		if list != nil {
			_ = list.SendBestEffort(node, packet) // the next poll sends another
		}
	}
}

// Collect returns the latest announcements of the other radios on an overlapping channel.
func (c *Carrier) Collect(to Radio) (announcements [][]byte) {
	if c == nil {
		return nil
	}
	d := &c.directory
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for _, l := range d.letters {
		if l.from.ID != to.ID && l.from.Overlaps(to.Channel) && time.Since(l.at) <= freshFor && len(announcements) < radio.MaxPeers {
			announcements = append(announcements, l.payload)
		}
	}
	return announcements
}

// Status is the state of the membership.
type Status struct {
	// Address is where this member listens, once it does.
	Address   string    `json:"address,omitempty"`
	SentBytes uint64    `json:"sent_bytes"`
	Members   []Member  `json:"members"`
	Problems  []Problem `json:"problems,omitempty"`
}

// A Member is another daemon. Its Radios are by the IDs in their announcements.
type Member struct {
	Name    string   `json:"name"`
	Address string   `json:"address"`
	Radios  []uint32 `json:"radios,omitempty"`
}

func (m Member) String() string { return m.Name + " (" + m.Address + ")" }

// A Problem is why this member cannot take part, or cannot join another.
type Problem struct {
	Cause   Cause  `json:"cause"`
	Message string `json:"message"`
}

// A Cause is a kind of Problem.
type Cause string

// The causes.
const (
	WrongKey     Cause = "wrong-key"
	Unreachable  Cause = "unreachable"
	CannotListen Cause = "cannot-listen"
	BadKeyFile   Cause = "bad-key-file"
	SameBSSID    Cause = "same-bssid"
)

// Problems is the part of the Status that is cheap to get.
func (c *Carrier) Problems() []Problem {
	if c == nil {
		return nil
	}
	return c.state.Load().Problems
}

// Status returns nil for a nil Carrier.
func (c *Carrier) Status() *Status {
	if c == nil {
		return nil
	}
	status, d := *c.state.Load(), &c.directory
	d.mutex.Lock()
	defer d.mutex.Unlock()
	status.SentBytes, status.Members = bytesSent.Load(), make([]Member, 0, len(d.members))
	for m := range maps.Values(d.members) {
		host, _, _ := strings.Cut(m.node.Name, nameSeparator)
		listed := Member{Name: host, Address: m.node.Address()}
		for _, r := range m.radios {
			listed.Radios = append(listed.Radios, r.ID)
		}
		status.Members = append(status.Members, listed)
	}
	slices.SortFunc(status.Members, func(a, b Member) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Address, b.Address)) })
	return &status
}
