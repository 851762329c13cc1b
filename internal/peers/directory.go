package peers

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/radio"
	"github.com/hashicorp/memberlist"
)

const (
	mostMembers = 2000
	// An announcement is handed on for freshFor after it arrives.
	freshFor = 10 * time.Second
)

// A member is a daemon that memberlist holds to be alive.
type member struct {
	node   memberlist.Node
	radios []Radio
}

// A letter is the latest announcement of one radio.
type letter struct {
	from     Radio
	sender   string
	sequence uint64
	payload  []byte
	at       time.Time
}

// A directory is told by memberlist who is there, and what they sent.
type directory struct {
	mutex sync.Mutex
	// self and own are this daemon's name and radios.
	self    string
	own     []Radio
	members map[string]*member
	letters []letter
}

func overlapsAny(radios []Radio, channel radio.Channel) bool {
	return slices.ContainsFunc(radios, func(r Radio) bool { return r.Overlaps(channel) })
}

// sameBSSIDs names the members that have a radio with one of our own radios' BSSID.
// Each takes the other's announcements for its own, and so passes them over.
func (d *directory) sameBSSIDs(members []Member, ownAddress string) (errs []error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	const mostNamed = 4
	for _, m := range members {
		// A member at our own address is this one before a restart.
		if m.Address != ownAddress && len(errs) < mostNamed && slices.ContainsFunc(d.own, func(r Radio) bool { return slices.Contains(m.Radios, r.ID) }) {
			errs = append(errs, fmt.Errorf("%v has the same BSSID as a radio here, so the two cannot tune together: give each access point a MAC address of its own", m))
		}
	}
	return errs
}

// NotifyAlive bounds the members that a liar can invent.
func (d *directory) NotifyAlive(n *memberlist.Node) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.members[n.Name] == nil && (len(d.members) >= mostMembers || len(n.Name) > mostNameBytes) {
		return errors.New("too many members, or too long a name")
	}
	return nil
}

func (d *directory) NotifyJoin(n *memberlist.Node) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if n.Name != d.self {
		d.members[n.Name] = &member{node: *n, radios: decodeRadios(n.Meta)}
	}
}

func (d *directory) NotifyUpdate(n *memberlist.Node) { d.NotifyJoin(n) }

func (d *directory) NotifyLeave(n *memberlist.Node) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	delete(d.members, n.Name)
	d.letters = slices.DeleteFunc(d.letters, func(l letter) bool { return l.sender == n.Name })
}

func (d *directory) NodeMeta(int) []byte {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return encodeRadios(d.own)
}

// NotifyMsg keeps an announcement if it is a member's, of a radio that it has listed,
// on a channel that we use, and newer than its last. Each start has a new name, so
// nothing from an earlier one can be played back.
func (d *directory) NotifyMsg(data []byte) {
	e, ok := decodeEnvelope(data)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	sender := d.members[e.sender]
	if !ok || sender == nil {
		return
	}
	if i := slices.IndexFunc(sender.radios, func(r Radio) bool { return r.ID == e.radioID }); i >= 0 && overlapsAny(d.own, sender.radios[i].Channel) {
		d.file(sender.radios[i], e)
	}
}

func (d *directory) file(from Radio, e envelope) {
	l := letter{from: from, sender: e.sender, sequence: e.sequence, payload: slices.Clone(e.payload), at: time.Now()}
	at := slices.IndexFunc(d.letters, func(old letter) bool { return old.sender == l.sender && old.from.ID == from.ID })
	switch {
	case at < 0 && len(d.letters) >= mostRadios*radio.MaxPeers:
		at = slices.IndexFunc(d.letters, func(old letter) bool { return time.Since(old.at) > freshFor })
	case at < 0:
		d.letters = append(d.letters, l)
	case l.sequence <= d.letters[at].sequence:
		return
	}
	if at >= 0 {
		d.letters[at] = l
	}
}

// Announcements go straight to those who need them, so nothing is gossiped or pushed.

func (*directory) GetBroadcasts(int, int) [][]byte { return nil }
func (*directory) LocalState(bool) []byte          { return nil }
func (*directory) MergeRemoteState([]byte, bool)   {}
