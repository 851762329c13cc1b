package peers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/config"
)

// A network answers questions about names and routes. Tests put in their own.
type network interface {
	lookUp(ctx context.Context, host string) ([]netip.Addr, error)
	// source returns our address on the route to another.
	source(to netip.AddrPort) (netip.Addr, error)
}

type thisNetwork struct{}

func (thisNetwork) lookUp(ctx context.Context, host string) ([]netip.Addr, error) {
	return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
}

// source asks the routing table, and sends nothing.
func (thisNetwork) source(to netip.AddrPort) (netip.Addr, error) {
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(to))
	if err != nil {
		return netip.Addr{}, err
	}
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), nil
}

// A plan is where to listen, and whom to join.
type plan struct {
	bind netip.AddrPort
	// advertise is the address to give to the others. err says why there is none.
	advertise netip.Addr
	err       error
	seeds     []netip.AddrPort
	// unusable says why some of peer_address is not among the seeds.
	unusable []error
}

// errOwnName is of a name that /etc/hosts points to loopback, as Debian does with
// the machine's own. No other member could reach that address.
var errOwnName = errors.New("is this machine's own name, and leads only to loopback")

func makePlan(ctx context.Context, site config.Site, n network) (p plan) {
	host, portText, _ := net.SplitHostPort(site.Listen) // checked when it was given
	port, _ := strconv.ParseUint(cmp.Or(portText, strconv.Itoa(config.PeerPort)), 10, 16)
	var own netip.AddrPort
	var ownName error
	if host != "" {
		own, p.err = resolve(ctx, n, site.Listen)
		if errors.Is(p.err, errOwnName) {
			own, ownName, p.err = netip.AddrPort{}, p.err, nil
		}
	}
	zone := linkOf(site)
	for name := range strings.FieldsSeq(site.Addresses) {
		switch seed, err := resolve(ctx, n, name); {
		case errors.Is(err, errOwnName) && seed.Port() == uint16(port) && !own.Addr().IsLoopback():
			ownName = err // every member may be given the same list
		case err != nil && !errors.Is(err, errOwnName):
			p.unusable = append(p.unusable, fmt.Errorf("%w; check peer_address", err))
		case needsZone(seed.Addr()) && zone == "":
			p.unusable = append(p.unusable, errNoZone(seed.Addr()))
		default:
			p.seeds = append(p.seeds, netip.AddrPortFrom(withZone(seed.Addr(), zone), seed.Port()))
		}
	}
	p.advertise = withZone(own.Addr(), zone)
	if p.err == nil && needsZone(p.advertise) {
		p.err = errNoZone(p.advertise)
	}
	if p.err == nil && (!p.advertise.IsValid() || p.advertise.IsUnspecified()) {
		p.advertise, p.err = ownAddress(n, p.seeds)
		if p.err != nil && ownName != nil {
			p.err = fmt.Errorf("%w: add another member to peer_address, or give this one's address as peer_listen", ownName)
		}
	}
	p.bind = netip.AddrPortFrom(cmp.Or(withZone(own.Addr(), zone), p.advertise), uint16(port))
	return p
}

// resolve looks a host and port up. It prefers an address that others can reach, and then IPv4.
func resolve(ctx context.Context, n network, hostPort string) (netip.AddrPort, error) {
	if address, err := netip.ParseAddrPort(hostPort); err == nil {
		return address, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	host, port, _ := net.SplitHostPort(hostPort) // checked when it was given
	found, err := n.lookUp(ctx, host)
	if err != nil || len(found) == 0 {
		return netip.AddrPort{}, fmt.Errorf("%s is not found in DNS", host)
	}
	best := slices.MinFunc(found, func(a, b netip.Addr) int { return rank(a) - rank(b) }).Unmap()
	address, err := netip.ParseAddrPort(net.JoinHostPort(best.String(), port))
	if best.IsLoopback() && !strings.HasPrefix(strings.ToLower(host), "localhost") {
		err = fmt.Errorf("%s %w", host, errOwnName)
	}
	return address, err
}

// rank is lowest for the kind of address that is most widely reachable.
func rank(a netip.Addr) int {
	return slices.Index([]bool{a.IsGlobalUnicast() && a.Unmap().Is4(), a.IsGlobalUnicast(), !a.IsLoopback(), a.Unmap().Is4(), true}, true)
}

// ownAddress returns the address that leads to the other members, so that nothing
// listens on a router's WAN side by accident.
func ownAddress(n network, seeds []netip.AddrPort) (own netip.Addr, _ error) {
	for _, seed := range seeds {
		local, err := n.source(seed)
		if err != nil {
			continue
		}
		if !local.IsLoopback() && local != seed.Addr() {
			return local, nil
		}
		// That seed is this machine, which serves only if no other does.
		if !own.IsValid() || own.IsLoopback() {
			own = local
		}
	}
	if !own.IsValid() {
		return own, errors.New("there is no route to another member yet: check peer_address, or give this one's own address as peer_listen")
	}
	return own, nil
}

// needsZone is true of a link-local IPv6 address that does not name its interface.
func needsZone(a netip.Addr) bool { return a.Is6() && a.IsLinkLocalUnicast() && a.Zone() == "" }

func errNoZone(a netip.Addr) error {
	return fmt.Errorf("%v is a link-local address, which needs the name of its interface: write it as in %[1]v%%br-lan", a)
}

func withZone(a netip.Addr, zone string) netip.Addr {
	if needsZone(a) {
		return a.WithZone(zone)
	}
	return a
}

func withoutZone(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().WithZone(""), a.Port())
}

// literals returns those of the site's addresses that need no DNS, our own first.
func literals(site config.Site) (all []netip.Addr) {
	for text := range strings.FieldsSeq(site.Listen + " " + site.Addresses) {
		if a, err := netip.ParseAddrPort(text); err == nil {
			all = append(all, a.Addr())
		}
	}
	return all
}

// linkOf returns the interface that the site's link-local addresses are on, if one names it.
func linkOf(site config.Site) (zone string) {
	for _, a := range literals(site) {
		zone = cmp.Or(zone, a.Zone())
	}
	return zone
}

// Check returns what is sure to keep a member out of its site, or nil. It does not use the network.
func Check(site config.Site) *Problem {
	if site == (config.Site{}) {
		return nil
	}
	if _, err := readKeys(site.KeyFile); err != nil {
		return &Problem{BadKeyFile, err.Error()}
	}
	if all := literals(site); linkOf(site) == "" && slices.ContainsFunc(all, needsZone) {
		return &Problem{Unreachable, errNoZone(all[slices.IndexFunc(all, needsZone)]).Error()}
	}
	return nil
}
