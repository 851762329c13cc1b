package trial

import (
	"context"
	"net/netip"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/radio"
)

// A lan is 192.0.2.0/24. Those who are asleep show once they are asked for.
type lan struct{ known, asleep map[string]string }

func (lan) OnLink(ip netip.Addr) bool        { return netip.MustParsePrefix("192.0.2.0/24").Contains(ip) }
func (l lan) Neighbour(ip netip.Addr) string { return l.known[ip.String()] }
func (l lan) Ask(ip netip.Addr)              { l.known[ip.String()] = l.asleep[ip.String()] }

func TestOnlyAClientOfTheRadioIsPinged(t *testing.T) {
	stations := []radio.Station{{MAC: "02:00:00:00:00:0A"}, {MAC: "02:00:00:00:00:0b"}}
	for address, refusal := range map[string]string{
		"192.0.2.10": "", "::ffff:192.0.2.10": "", "192.0.2.11": "",
		"192.0.2.12": "not a client of this radio, but 02:00:00:00:00:0c", "192.0.2.13": "nothing answers", "198.51.100.1": "beyond a router",
		"laptop": "not one client's", "224.0.0.1": "not one client's", "0.0.0.0": "not one client's",
	} {
		n := lan{
			known:  map[string]string{"192.0.2.10": "02:00:00:00:00:0a", "192.0.2.12": "02:00:00:00:00:0c"},
			asleep: map[string]string{"192.0.2.11": "02:00:00:00:00:0b"},
		}
		ctx, cancel := context.WithCancel(t.Context())
		if refusal != "" {
			cancel() // so as not to wait for nobody
		}
		_, err := FindClient(ctx, n, address, stations)
		cancel()
		if (err == nil) != (refusal == "") || (err != nil && !strings.Contains(err.Error(), refusal)) {
			t.Errorf("%s: %v", address, err)
		}
		if _, asked := n.known["198.51.100.1"]; asked {
			t.Error("something was sent beyond the link")
		}
	}
	if (ThisNetwork{}).OnLink(netip.MustParseAddr("127.0.0.2")) {
		t.Error("loopback passes for a link")
	}
}
