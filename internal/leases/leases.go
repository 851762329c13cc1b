// Package leases finds the names that devices gave a DHCP server on this machine. They are outside text.
package leases

import (
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/internal/textfile"
)

// Usual are where dnsmasq keeps its leases on OpenWrt, on Debian and under NetworkManager, and where ISC's dhcpd does.
var Usual = []string{"/tmp/dhcp.leases", "/var/lib/misc/dnsmasq*.leases", "/var/lib/NetworkManager/dnsmasq-*.leases", "/var/lib/dhcp/dhcpd.leases"}

// DNS allows a label mostNameBytes. A page asks every two seconds, and leases change far less often.
const mostNameBytes, readEvery = 63, 10 * time.Second

// Names reads the files that match its patterns. It is safe for concurrent use.
type Names struct {
	Patterns []string

	mutex  sync.Mutex
	byMAC  map[string]string
	readAt time.Time
}

// Give names those of the devices that have a lease with a name.
func (n *Names) Give(devices []lag.Device) {
	for i := range devices {
		devices[i].Name = n.Of(devices[i].MAC)
	}
}

// Of returns a device's name, which may be empty.
func (n *Names) Of(mac string) string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if time.Since(n.readAt) >= readEvery {
		n.byMAC, n.readAt = map[string]string{}, time.Now()
		for _, pattern := range n.Patterns {
			paths, _ := filepath.Glob(pattern) // names are a courtesy, so no failure is reported
			for _, path := range paths {
				text, _ := textfile.ReadRegular(path)
				parse(string(text), n.byMAC)
			}
		}
	}
	return n.byMAC[mac]
}

// parse takes dnsmasq's lines of "expiry mac address name client", and dhcpd's blocks. A later lease replaces an earlier one.
func parse(text string, byMAC map[string]string) {
	var holder string
	name := func(mac, name string) {
		mac = strings.ToLower(mac)
		if name == "*" {
			delete(byMAC, mac)
		} else if strings.Count(mac, ":") == 5 {
			byMAC[mac] = plain.Text(strings.ToValidUTF8(name[:min(len(name), mostNameBytes)], ""))
		}
	}
	for line := range strings.Lines(text) {
		switch words := strings.Fields(strings.TrimSuffix(strings.TrimSpace(line), ";")); {
		case len(words) > 0 && words[0] == "lease":
			holder = ""
		case len(words) == 3 && words[0] == "hardware":
			holder = words[2]
		case len(words) > 1 && words[0] == "client-hostname":
			name(holder, strings.Trim(strings.Join(words[1:], " "), `"`))
		case len(words) >= 4:
			name(words[1], words[3])
		}
	}
}
