package names

import (
	"context"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// The caller waits for dnsPatience. An answer that takes up to dnsTimeout is there for the next one.
	dnsPatience, dnsTimeout = 250 * time.Millisecond, 3 * time.Second
	// An answer is kept for dnsLife, and so is its absence.
	dnsLife = 10 * time.Minute
	// mostLookups run at once, and each takes a socket.
	mostLookups = 8
)

// resolve asks reverse DNS about the devices that have an address and no other name.
func (d *Directory) resolve(macs []string) {
	if d.LookupAddr == nil {
		return
	}
	var lookups sync.WaitGroup
	d.mutex.Lock()
	workers := min(len(macs), mostLookups-d.lookups)
	d.lookups += workers
	d.mutex.Unlock()
	for range workers {
		lookups.Go(func() { d.lookUpAll(macs) })
	}

	done := make(chan struct{})
	go func() {
		lookups.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(dnsPatience):
	}
}

func (d *Directory) lookUpAll(macs []string) {
	for _, mac := range macs {
		if e, ip := d.claimLookup(mac); e != nil {
			name := d.lookUp(ip)
			d.mutex.Lock()
			if e.dns.IP == ip && name != "" {
				e.dns.Name = name
			}
			d.mutex.Unlock()
		}
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.lookups--
}

// claimLookup returns nil unless the device is due for one. It then counts as made.
func (d *Directory) claimLookup(mac string) (*entry, netip.Addr) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	e := d.entry(mac)
	ip := e.identity().IP
	isFresh := e.dns.IP == ip && time.Since(e.dnsAt) < dnsLife
	if !ip.IsValid() || e.listed.Name != "" || isFresh {
		return nil, ip
	}
	if e.dns.IP != ip {
		e.dns = radio.Identity{IP: ip}
	}
	e.dnsAt = time.Now()
	return e, ip
}

// lookUp leaves the domain out, as a lease does.
func (d *Directory) lookUp(ip netip.Addr) string {
	ctx, cancel := context.WithTimeout(context.Background(), dnsTimeout)
	defer cancel()
	found, _ := d.LookupAddr(ctx, ip.String()) // most networks have no reverse zone
	if len(found) == 0 {
		return ""
	}
	host, _, _ := strings.Cut(found[0], ".")
	return asName(host)
}
