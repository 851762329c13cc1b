package peers

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/config"
)

// resolve looks a host and port up, and prefers IPv4.
func resolve(ctx context.Context, hostPort string) (netip.AddrPort, error) {
	if address, err := netip.ParseAddrPort(hostPort); err == nil {
		return address, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	host, port, _ := net.SplitHostPort(hostPort) // checked when it was given
	found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("%s is not found in DNS", host)
	}
	first := max(0, slices.IndexFunc(found, func(a netip.Addr) bool { return a.Unmap().Is4() }))
	return netip.ParseAddrPort(net.JoinHostPort(found[first].Unmap().String(), port))
}

// ownAddress returns the address that leads to the other members, so that nothing
// listens on a router's WAN side by accident.
func ownAddress(seeds []netip.AddrPort) (netip.Addr, error) {
	for _, seed := range seeds {
		// This asks the routing table, and sends nothing.
		if conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(seed)); err == nil {
			defer conn.Close()
			return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), nil
		}
	}
	return netip.Addr{}, errors.New("there is no route to another member yet: check peer_address, or give this one's own address as peer_listen")
}

// endpoints returns where to listen, and the address to give to the others.
func endpoints(ctx context.Context, listen string, seeds []netip.AddrPort) (bind netip.AddrPort, advertise netip.Addr, err error) {
	bind = netip.AddrPortFrom(netip.Addr{}, config.PeerPort)
	if host, port, _ := net.SplitHostPort(listen); host != "" {
		bind, err = resolve(ctx, listen)
	} else if port != "" {
		var wildcard netip.AddrPort
		wildcard, err = netip.ParseAddrPort("0.0.0.0:" + port)
		bind = netip.AddrPortFrom(netip.Addr{}, wildcard.Port())
	}
	if advertise = bind.Addr(); err == nil && (!advertise.IsValid() || advertise.IsUnspecified()) {
		advertise, err = ownAddress(seeds)
	}
	if !bind.Addr().IsValid() {
		bind = netip.AddrPortFrom(advertise, bind.Port())
	}
	return bind, advertise, err
}
