package names

import (
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/radio"
)

type lease struct {
	radio.Identity
	mac string
	// ends is in Unix seconds.
	ends int64
}

const never = math.MaxInt64

// A leaseTable keeps each wanted device's lease that ends last.
type leaseTable struct {
	wanted map[string]bool
	latest map[string]lease
}

// add lets a device keep the name of another of its leases, where the latest has none.
func (t *leaseTable) add(l lease, winsTie bool) {
	if !t.wanted[l.mac] {
		return
	}
	other, known := t.latest[l.mac]
	if known && (other.ends > l.ends || (other.ends == l.ends && !winsTie)) {
		l, other = other, l
	}
	l.Identity = l.Or(radio.Identity{Name: other.Name})
	t.latest[l.mac] = l
}

// A leaseParser reads one DHCP server's file, line by line.
type leaseParser struct {
	table *leaseTable
	// block is the dhcpd lease that is being read, if any.
	block *lease
	// columns are those that the first line of Kea's file names.
	columns []string
}

func (p *leaseParser) take(line string) {
	line = strings.TrimSpace(line)
	words := strings.Fields(strings.TrimSuffix(line, ";"))
	switch {
	case strings.HasPrefix(line, "address,"):
		p.columns = strings.Split(line, ",")
	case p.columns != nil:
		p.table.add(keaLease(p.columns, strings.Split(line, ",")), true) // Kea appends
	case len(words) >= 9 && words[0] == "#" && words[3] == "ipv4":
		p.table.add(odhcpdLease(words), false)
	case len(words) == 3 && words[0] == "lease":
		ip, _ := netip.ParseAddr(words[1])
		p.block = &lease{Identity: radio.Identity{IP: ip}}
	case p.block != nil && line == "}":
		p.table.add(*p.block, true) // dhcpd appends
		p.block = nil
	case p.block != nil && len(words) >= 2:
		p.block.takeStatement(line, words)
	case len(words) >= 4:
		p.table.add(dnsmasqLease(words), false) // dnsmasq writes the newest first
	}
}

// dnsmasqLease takes the expiry, the MAC address, the IP address and the name.
func dnsmasqLease(words []string) lease {
	l := lease{mac: parseMAC(words[1])}
	l.IP, _ = netip.ParseAddr(words[2])
	l.ends, _ = strconv.ParseInt(words[0], 10, 64)
	if l.ends == 0 {
		l.ends = never
	}
	if words[3] != "*" {
		l.Name = asName(words[3])
	}
	return l
}

// odhcpdLease takes "#", the interface, the MAC address, "ipv4", the name, the expiry, two numbers and the prefix.
func odhcpdLease(words []string) lease {
	prefix, _ := netip.ParsePrefix(words[8])
	l := lease{mac: parseMAC(words[2]), Identity: radio.Identity{IP: prefix.Addr()}}
	if l.ends, _ = strconv.ParseInt(words[5], 10, 64); l.ends < 0 {
		l.ends = never
	}
	// odhcpd marks a name that DNS would not take.
	if name := strings.TrimPrefix(words[4], `broken\x20`); name != "-" {
		l.Name = asName(name)
	}
	return l
}

func keaLease(columns, values []string) lease {
	value := func(column string) string {
		if i := slices.Index(columns, column); i >= 0 && i < len(values) {
			return values[i]
		}
		return ""
	}
	l := lease{mac: parseMAC(value("hwaddr"))}
	l.ends, _ = strconv.ParseInt(value("expire"), 10, 64)
	if value("state") == "0" { // else it was declined, or has been taken back
		l.IP, _ = netip.ParseAddr(value("address"))
	}
	name, _, _ := strings.Cut(strings.ReplaceAll(value("hostname"), "&#x2c", ","), ".")
	l.Name = asName(name)
	return l
}

func (l *lease) takeStatement(line string, words []string) {
	switch last := words[len(words)-1]; words[0] {
	case "hardware":
		l.mac = parseMAC(last)
	case "ends":
		l.ends = dhcpdTime(words[1:])
	case "binding":
		if last != "active" {
			l.IP = netip.Addr{} // another device may have it by now
		}
	case "client-hostname":
		// dhcpd escapes as Go does: a quote or backslash with a backslash, and other bytes in octal.
		quoted := strings.TrimSuffix(strings.TrimSpace(strings.TrimPrefix(line, words[0])), ";")
		name, err := strconv.Unquote(quoted)
		if err != nil {
			name = strings.Trim(quoted, `"`)
		}
		l.Name = asName(name)
	}
}

// dhcpdTime takes "never", "epoch SECONDS; # comment", or a weekday, a date and a time in UTC. It is zero for all else.
func dhcpdTime(words []string) int64 {
	switch {
	case words[0] == "never":
		return never
	case words[0] == "epoch" && len(words) > 1:
		seconds, _ := strconv.ParseInt(strings.TrimSuffix(words[1], ";"), 10, 64)
		return seconds
	}
	t, err := time.Parse("2006/01/02 15:04:05", strings.Join(words[1:], " "))
	if err != nil {
		return 0
	}
	return t.Unix()
}
