package peers

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/memberlist"
)

const (
	nameSeparator = "/"
	mostNameBytes = 64
)

// A membership keeps this member in the site, on a goroutine of its own: the keys, the
// address, and joining.
type membership struct {
	*Carrier
	// ring is nil until the key file has been read.
	ring      *memberlist.Keyring
	pace      time.Duration
	transport *transport
}

func (m *membership) run(ctx context.Context) {
	defer close(m.done)
	defer m.leave()
	for ctx.Err() == nil {
		m.state.Store(m.attend(ctx))
		select {
		case <-ctx.Done():
		case <-time.After(3 * m.pace):
		case <-m.changed:
			if list := m.list.Load(); list != nil {
				_ = list.UpdateNode(m.pace) // it goes on spreading after the wait
			}
		}
	}
}

func (m *membership) attend(ctx context.Context) *Status {
	status := &Status{}
	report := func(cause Cause, err error) {
		status.Problems = append(status.Problems, Problem{Cause: cause, Message: err.Error()})
	}
	if err := m.followKeys(); m.ring == nil {
		report(BadKeyFile, fmt.Errorf("tuning alone: %w", err))
		return status
	} else if err != nil {
		report(BadKeyFile, fmt.Errorf("keeping the old keys: %w", err))
	}
	p := makePlan(ctx, m.settings, thisNetwork{})
	for _, err := range p.unusable {
		report(Unreachable, fmt.Errorf("cannot join: %w", err))
	}
	if err := m.listen(&p); err != nil {
		report(CannotListen, fmt.Errorf("not tuning together: %w", err))
	}
	list := m.list.Load()
	if list == nil {
		return status
	}
	status.Address = m.transport.address.String()

	members := m.Status().Members
	for _, err := range m.directory.sameBSSIDs(members, withoutZone(m.transport.address).String()) {
		report(SameBSSID, err)
	}
	// Joining whichever is missing also mends a site that was split.
	for _, seed := range p.seeds {
		address := withoutZone(seed).String()
		if ctx.Err() != nil || seed == m.transport.address || slices.ContainsFunc(members, func(m Member) bool { return m.Address == address }) {
			continue
		}
		switch _, err := list.Join([]string{address}); {
		case err == nil:
		case strings.Contains(err.Error(), "decrypt"):
			report(WrongKey, fmt.Errorf("cannot join %s, which has another key: copy one key file to both", seed))
		default:
			report(Unreachable, fmt.Errorf("cannot join %s, which is unreachable: check that cwtune runs there, and that TCP and UDP reach that port", seed))
		}
	}
	return status
}

// followKeys makes the keyring what the file says.
func (m *membership) followKeys() error {
	keys, err := readKeys(m.settings.KeyFile)
	if err != nil {
		return err
	}
	wanted := keys.all()
	if m.ring == nil {
		m.ring, err = memberlist.NewKeyring(wanted, keys.current)
		return err
	}
	for _, key := range wanted {
		err = errors.Join(err, m.ring.AddKey(key))
	}
	if !bytes.Equal(m.ring.GetPrimaryKey(), keys.current) {
		err = errors.Join(err, m.ring.UseKey(keys.current))
	}
	for _, key := range slices.Clone(m.ring.GetKeys()) {
		if !slices.ContainsFunc(wanted, func(w []byte) bool { return bytes.Equal(w, key) }) {
			err = errors.Join(err, m.ring.RemoveKey(key))
		}
	}
	return err
}

// listen starts memberlist, and starts it again if our address has changed.
func (m *membership) listen(p *plan) (err error) {
	if m.list.Load() != nil && (p.err != nil || p.advertise == m.transport.address.Addr()) {
		return nil
	}
	m.leave()
	if p.err != nil {
		return p.err
	}
	if m.transport, err = listen(p.bind, p.advertise); err != nil {
		return fmt.Errorf("%w; choose another peer_listen", err)
	}

	host, _ := os.Hostname() // it is only for people
	d := &m.directory
	d.mutex.Lock()
	d.self, d.members, d.letters = host[:min(len(host), mostNameBytes/2)]+nameSeparator+rand.Text()[:8], map[string]*member{}, nil
	d.mutex.Unlock()

	c := memberlist.DefaultLANConfig()
	c.Name, c.Transport, c.Keyring, c.Label = d.self, m.transport, m.ring, "cwtune"
	c.Delegate, c.Events, c.Alive = d, d, d
	c.ProbeInterval, c.ProbeTimeout, c.GossipInterval, c.TCPTimeout = m.pace, m.pace/2, m.pace/5, 2*m.pace
	// Compression costs a router 100 KiB a message, to save next to nothing.
	c.EnableCompression, c.HandoffQueueDepth, c.LogOutput = false, 256, io.Discard
	list, err := memberlist.Create(c)
	m.list.Store(list)
	return err
}

func (m *membership) leave() {
	if list := m.list.Swap(nil); list != nil {
		// The others notice soon enough if they miss the farewell.
		_ = list.Leave(m.pace)
		_ = list.Shutdown()
	}
}
