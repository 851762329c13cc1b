// Package names finds each device's IP address and name. Names are outside text.
package names

import (
	"context"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// Sources are where a Directory looks. Each may be unset.
type Sources struct {
	// Ethers is a file in the format of /etc/ethers, and Leases are the patterns of DHCP servers' files.
	Ethers string
	Leases []string
	// Neighbours returns the IPv4 addresses in the kernel's neighbour table, by MAC address.
	Neighbours func() map[string]netip.Addr
	// LookupAddr is reverse DNS.
	LookupAddr func(ctx context.Context, address string) ([]string, error)
}

// A Directory remembers the devices that it was asked about. It is safe for concurrent use, and a nil one knows nobody.
type Directory struct {
	Sources

	// reading is held while files are read, which can block. It guards readAt.
	reading sync.Mutex
	readAt  time.Time

	// mutex is never held during I/O.
	mutex    sync.Mutex
	entries  map[string]*entry
	problems []string
	lookups  int
}

type entry struct {
	// listed is from the files and the neighbour table, once isRead. heard is from the device's own ARP.
	listed radio.Identity
	isRead bool
	heard  netip.Addr
	// dns is the answer for its IP, as of dnsAt.
	dns           radio.Identity
	dnsAt, usedAt time.Time
}

func (e *entry) identity() radio.Identity {
	id := radio.Identity{IP: e.heard}.Or(e.listed)
	if e.dns.IP == id.IP {
		return id.Or(e.dns)
	}
	return id
}

const (
	// A page asks every two seconds, and leases change far less often.
	readEvery = 10 * time.Second
	// mostEntries holds the lists of several radios.
	mostEntries = 2000
	// DNS allows a label mostNameBytes.
	mostNameBytes = 63
)

func asName(given string) string {
	return text.Plain(strings.ToValidUTF8(given[:min(len(given), mostNameBytes)], ""))
}

// entry makes room by forgetting the device that was asked about longest ago.
func (d *Directory) entry(mac string) *entry {
	if d.entries == nil {
		d.entries = map[string]*entry{}
	}
	if d.entries[mac] == nil {
		if len(d.entries) >= mostEntries {
			byUse := func(a, b string) int { return d.entries[a].usedAt.Compare(d.entries[b].usedAt) }
			delete(d.entries, slices.MinFunc(slices.Collect(maps.Keys(d.entries)), byUse))
		}
		d.entries[mac] = &entry{}
	}
	d.entries[mac].usedAt = time.Now()
	return d.entries[mac]
}

// Heard takes the address that a device itself sends from. On a bridge, nothing else may know it. It never waits.
func (d *Directory) Heard(mac string, ip netip.Addr) {
	if d == nil {
		return
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.entry(mac).heard = ip
}

// Identify reads files and waits a moment for DNS, so it must not be called on a poll's path.
func (d *Directory) Identify(macs []string) []radio.Identity {
	identities := make([]radio.Identity, len(macs))
	for i, mac := range macs {
		identities[i].MAC = mac
	}
	if d == nil || len(macs) == 0 {
		return identities
	}
	d.read(macs)
	d.resolve(macs)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for i, mac := range macs {
		found := d.entry(mac).identity()
		identities[i].Name, identities[i].IP = found.Name, found.IP
	}
	return identities
}

// Problems says which files gave fewer names than they should, when they were last read.
func (d *Directory) Problems() []string {
	if d == nil {
		return nil
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.problems
}

// read looks only for the devices that are known here, since a campus's leases would not fit a router's memory.
func (d *Directory) read(macs []string) {
	d.reading.Lock()
	defer d.reading.Unlock()
	wanted, anyNew := d.wanted(macs)
	if !anyNew && time.Since(d.readAt) < readEvery {
		return
	}
	listed, problems := d.list(wanted)
	d.readAt = time.Now()

	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.problems = problems
	for mac := range wanted {
		// A device keeps its name after its lease has gone, since a report looks back a week.
		if e := d.entries[mac]; e != nil {
			e.listed, e.isRead = listed[mac].Or(e.listed), true
		}
	}
}

func (d *Directory) wanted(macs []string) (wanted map[string]bool, anyNew bool) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	for _, mac := range macs {
		if !d.entry(mac).isRead {
			anyNew = true
		}
	}
	wanted = make(map[string]bool, len(d.entries))
	for mac := range d.entries {
		wanted[mac] = true
	}
	return wanted, anyNew
}
