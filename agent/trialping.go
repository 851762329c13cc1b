package agent

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/probe"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// findStation returns the MAC address of the station that --ping names, once that has answered a probe.
func findStation(ctx context.Context, point *control.AccessPoint, address string) (string, error) {
	mac, err := macOf(ctx, address)
	if err != nil {
		return "", err
	}
	snapshot, err := point.Read()
	if err != nil {
		return "", err
	}
	if !slices.ContainsFunc(snapshot.Stations, func(s radio.Station) bool { return strings.EqualFold(s.MAC, mac) }) {
		return "", fmt.Errorf("--ping %s is not a client of this radio, but %s: %s", text.Plain(address), mac, pingCure)
	}
	// The prober goes through its methods as the first ones time out.
	const tries, gap = 40, 250 * time.Millisecond
	for range tries {
		answered := point.Ping(mac)
		if err := point.ProbeProblem(); err != nil {
			return "", fmt.Errorf("--ping needs probes, but %w", err)
		}
		select {
		case <-answered:
			return mac, nil
		case <-ctx.Done():
			return "", ctx.Err()
		case <-time.After(gap):
		}
	}
	return "", fmt.Errorf("%s does not answer pings: give --ping a client that is awake, and has no firewall against them", text.Plain(address))
}

const pingCure = "give the IP or MAC address of a device that `cwtune status --json` or `iw dev INTERFACE station dump` lists"

func macOf(ctx context.Context, address string) (string, error) {
	if mac, err := net.ParseMAC(address); err == nil {
		return mac.String(), nil
	}
	ip, err := netip.ParseAddr(address)
	if err != nil || ip.IsMulticast() || ip.IsUnspecified() {
		return "", fmt.Errorf("--ping %s is not one client's address: give one such as 192.168.1.23", text.Quote(address))
	}
	mac, ok := probe.Resolve(ctx, ip.Unmap())
	if !ok {
		return "", fmt.Errorf("--ping %s is not a client of this radio, since nothing answers there on this machine's own links: %s", text.Plain(address), pingCure)
	}
	return mac.String(), nil
}
