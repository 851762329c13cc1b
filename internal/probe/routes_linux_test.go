package probe

import (
	"fmt"
	"net"
	"testing"

	"github.com/jsimonetti/rtnetlink/v2"
	"golang.org/x/sys/unix"
)

func TestTheGatewayIsThatOfThePreferredDefaultRoute(t *testing.T) {
	route := func(family, prefixLength, table uint8, gateway string, metric uint32) rtnetlink.RouteMessage {
		return rtnetlink.RouteMessage{Family: family, DstLength: prefixLength, Table: table,
			Attributes: rtnetlink.RouteAttributes{Gateway: net.ParseIP(gateway), Priority: metric, OutIface: 3}}
	}
	const v4, v6, main = unix.AF_INET, unix.AF_INET6, unix.RT_TABLE_MAIN
	for want, routes := range map[string][]rtnetlink.RouteMessage{
		"[192.0.2.2]": {route(v6, 0, main, "fe80::1", 0), route(v4, 0, main, "192.0.2.1", 20), route(v4, 0, main, "192.0.2.2", 10)},
		"[fe80::1%3]": {route(v4, 24, main, "192.0.2.1", 0), route(v6, 0, main, "fe80::1", 1024)},
		"[]":          {route(v4, 0, 7, "192.0.2.1", 0), route(v4, 0, main, "", 0)},
	} {
		if got := fmt.Sprint(defaultGateway(routes)); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}
