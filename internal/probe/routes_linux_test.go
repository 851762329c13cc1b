package probe

import (
	"net"
	"net/netip"
	"testing"

	"github.com/jsimonetti/rtnetlink/v2"

	"github.com/cwtune/cwtune/radio"
)

func TestTheFirstHopIsTheGatewayOrThePeer(t *testing.T) {
	address := func(index uint32, local, peer string) rtnetlink.AddressMessage {
		return rtnetlink.AddressMessage{Index: index, Attributes: &rtnetlink.AddressAttributes{Local: net.ParseIP(local), Address: net.ParseIP(peer)}}
	}
	addresses := []rtnetlink.AddressMessage{address(3, "192.0.2.7", "192.0.2.7"), address(4, "192.0.2.8", "198.51.100.1")}
	for want, route := range map[string]*rtnetlink.RouteAttributes{
		"192.0.2.1": {Gateway: net.ParseIP("192.0.2.1"), OutIface: 4}, "fe80::1%3": {Gateway: net.ParseIP("fe80::1"), OutIface: 3},
		"198.51.100.1": {OutIface: 4}, "invalid IP": {OutIface: 3},
	} {
		if got := firstHop(route, addresses).String(); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestAPrivateAddressLiesBeforeTheLine(t *testing.T) {
	for address, want := range map[string][2]radio.Target{
		"192.168.1.1": {radio.Router, radio.LocalHost}, "fe80::1%3": {radio.Router, radio.LocalHost},
		"100.64.0.1": {radio.Provider, radio.RemoteHost}, "2001:db8::1": {radio.Provider, radio.RemoteHost},
	} {
		if ip := netip.MustParseAddr(address); [2]radio.Target{targetOf(ip, false), targetOf(ip, true)} != want {
			t.Errorf("%s is not %v", address, want)
		}
	}
}
