package names

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/miekg/dns"
)

// UsualResolverFiles name the system's resolvers, and those behind systemd-resolved and OpenWrt's dnsmasq.
var UsualResolverFiles = []string{"/etc/resolv.conf", "/run/systemd/resolve/resolv.conf", "/tmp/resolv.conf.d/resolv.conf.auto"}

// A LocalResolver does reverse DNS without telling an outside server which addresses are in use here.
type LocalResolver struct {
	// Files are in the format of resolv.conf.
	Files    []string
	Gateways func() ([]netip.Addr, error)
	Dial     func(ctx context.Context, network, address string) (net.Conn, error)
}

// serverTimeout lets a lookup get past two dead servers within dnsTimeout.
const serverTimeout = time.Second

var errNoServer = errors.New("no local resolver is known")

// LookupAddr returns the first answer from /etc/hosts, a resolver with a private address, or the gateway.
func (r LocalResolver) LookupAddr(ctx context.Context, address string) (found []string, err error) {
	device, err := netip.ParseAddr(address)
	if err != nil {
		return nil, err
	}
	// Go reads /etc/hosts before it dials, so the last turn, which has no server, reads that alone.
	for _, server := range append(r.servers(device), netip.Addr{}) {
		if found, err = r.ask(ctx, server, address); len(found) > 0 {
			break
		}
	}
	return found, err
}

// servers leaves out a resolver on loopback, which passes the question on to whichever server it was given.
func (r LocalResolver) servers(device netip.Addr) (servers []netip.Addr) {
	add := func(server netip.Addr) {
		if !slices.Contains(servers, server) {
			servers = append(servers, server)
		}
	}
	for _, path := range r.Files {
		file, err := dns.ClientConfigFromFile(path)
		if err != nil {
			continue // each system has only some of them
		}
		for _, name := range file.Servers {
			if server, _ := netip.ParseAddr(name); isPrivate(server) {
				add(server)
			}
		}
	}
	gateways, _ := r.Gateways() // the resolvers may know without one
	for _, gateway := range gateways {
		// Where this machine does the NAT, a public gateway is the provider's.
		if isPrivate(gateway) || !isPrivate(device) {
			add(gateway)
		}
	}
	return servers
}

func isPrivate(ip netip.Addr) bool { return ip.IsPrivate() || ip.IsLinkLocalUnicast() }

func (r LocalResolver) ask(ctx context.Context, server netip.Addr, address string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, serverTimeout)
	defer cancel()
	resolver := net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		if !server.IsValid() {
			return nil, errNoServer
		}
		return r.Dial(ctx, network, netip.AddrPortFrom(server, 53).String())
	}}
	return resolver.LookupAddr(ctx, address)
}
