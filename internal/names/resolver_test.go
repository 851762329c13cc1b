package names

import (
	"context"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/miekg/dns"
)

// serveDNS answers on loopback with a name, or that there is none.
func serveDNS(t *testing.T, name string) (address string) {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() })
	server := &dns.Server{PacketConn: socket, Handler: dns.HandlerFunc(func(w dns.ResponseWriter, query *dns.Msg) {
		reply := new(dns.Msg).SetRcode(query, dns.RcodeNameError)
		if name != "" {
			reply.Rcode, reply.Answer = dns.RcodeSuccess, []dns.RR{&dns.PTR{Hdr: dns.RR_Header{Name: query.Question[0].Name, Rrtype: dns.TypePTR, Class: dns.ClassINET}, Ptr: name}}
		}
		_ = w.WriteMsg(reply)
	})}
	go func() { _ = server.ActivateAndServe() }()
	return socket.LocalAddr().String()
}

func TestOnlyTheGatewayAndPrivateResolversHearOfADevice(t *testing.T) {
	knows, knowsNot := serveDNS(t, "tablet.lan."), serveDNS(t, "")
	for name, c := range map[string]struct{ resolvers, gateway, device, knower, asked string }{
		"a bridged OpenWrt AP":    {"127.0.0.1 ::1", "192.168.1.1", "192.168.1.23", "192.168.1.1:53", "192.168.1.1:53"},
		"a public resolver":       {"203.0.113.53 2001:db8::53", "192.168.1.1", "192.168.1.23", "", "192.168.1.1:53"},
		"a school's own resolver": {"203.0.113.53 10.0.0.2", "192.168.1.1", "192.168.1.23", "10.0.0.2:53", "10.0.0.2:53"},
		"one that does not know":  {"fd00::2", "192.168.1.1", "192.168.1.23", "192.168.1.1:53", "[fd00::2]:53 192.168.1.1:53"},
		"the provider's gateway":  {"127.0.0.53", "203.0.113.1", "192.168.1.23", "", ""},
		"a campus with no NAT":    {"203.0.113.53", "198.51.100.1", "198.51.100.23", "198.51.100.1:53", "198.51.100.1:53"},
	} {
		path := filepath.Join(t.TempDir(), "resolv.conf")
		if err := os.WriteFile(path, []byte("nameserver "+strings.ReplaceAll(c.resolvers, " ", "\nnameserver ")), 0o600); err != nil {
			t.Fatal(err)
		}
		var mutex sync.Mutex
		var asked []string
		r := LocalResolver{
			Files:    []string{path + ".absent", path},
			Gateways: func() ([]netip.Addr, error) { return []netip.Addr{netip.MustParseAddr(c.gateway)}, nil },
			Dial: func(ctx context.Context, network, address string) (net.Conn, error) {
				mutex.Lock()
				defer mutex.Unlock()
				asked = append(asked, address)
				return new(net.Dialer).DialContext(ctx, network, map[bool]string{true: knows, false: knowsNot}[address == c.knower])
			},
		}
		found, _ := r.LookupAddr(t.Context(), c.device)
		if got := strings.Join(slices.Compact(asked), " "); got != c.asked || slices.Contains(found, "tablet.lan.") != (c.knower != "") {
			t.Errorf("%s: asked %q, and found %q", name, got, found)
		}
	}
}
