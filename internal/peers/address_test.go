package peers

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/config"
)

// ap1 is a Debian machine of that name, with a LAN and a WAN side. It sends nothing.
type ap1 struct{}

func (ap1) lookUp(_ context.Context, host string) (found []netip.Addr, _ error) {
	hosts := map[string]string{"ap1": "127.0.1.1", "ap2": "2001:db8::2 192.0.2.2", "both": "127.0.1.1 192.0.2.1", "localhost": "::1 127.0.0.1"}
	for text := range strings.FieldsSeq(hosts[host]) {
		found = append(found, netip.MustParseAddr(text))
	}
	return found, nil
}

func (ap1) source(to netip.AddrPort) (netip.Addr, error) {
	for prefix, own := range map[string]string{"127.0.0.0/8": "127.0.0.1", "192.0.2.0/24": "192.0.2.1", "198.51.100.0/24": "198.51.100.1", "fe80::/64": "fe80::1"} {
		if netip.MustParsePrefix(prefix).Contains(to.Addr().WithZone("")) {
			return netip.MustParseAddr(own).WithZone(to.Addr().Zone()), nil
		}
	}
	return netip.Addr{}, errors.New("no route")
}

func TestWhereAMemberListensAndWhomItJoins(t *testing.T) {
	for _, c := range []struct{ listen, others, want string }{
		{"", "ap1:9755 ap2:9755", "192.0.2.1:9755 as 192.0.2.1 joins [192.0.2.2:9755] []"},
		{"ap1:9755", "ap2:9755", "192.0.2.1:9755 as 192.0.2.1 joins [192.0.2.2:9755] []"},
		{"", "ap1:9755", "ap1 is this machine's own name"},
		{"", "ap1:9755 ap3:9755", "ap3 is not found"},
		{"", "both:9755", "192.0.2.1:9755 as"},
		{"", "127.0.0.1:9755 198.51.100.1:9755 192.0.2.2:9755", "192.0.2.1:9755 as"},
		{":9000", "localhost:9001", "127.0.0.1:9000 as 127.0.0.1 joins [127.0.0.1:9001]"},
		{"0.0.0.0:9000", "ap2:9755", "0.0.0.0:9000 as 192.0.2.1"},
		{"", "203.0.113.1:9755", "no route"},
		{"", "[fe80::2%lan]:9755 [fe80::3]:9755", "[fe80::1%lan]:9755 as fe80::1%lan joins [[fe80::2%lan]:9755 [fe80::3%lan]:9755]"},
		{"", "[fe80::2]:9755", "write it as in fe80::2%br-lan"},
		{"[fe80::1]:9755", "ap2:9755", "write it as in fe80::1%br-lan"},
	} {
		p := makePlan(t.Context(), config.Site{Listen: c.listen, Addresses: c.others}, ap1{})
		got := fmt.Sprint(p.bind, " as ", p.advertise, " joins ", p.seeds, " ", p.unusable)
		if p.err != nil {
			got = fmt.Sprint(p.err, p.unusable)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q, %q: %s\nwant %s", c.listen, c.others, got, c.want)
		}
	}
}

func TestCheckRefusesALinkLocalAddressWithoutItsInterface(t *testing.T) {
	site := config.Site{KeyFile: newKeyFile(t), Addresses: "[fe80::2]:9755"}
	if problem := Check(site); problem == nil || !strings.Contains(problem.Message, "link-local") {
		t.Errorf("%+v", problem)
	}
	site.Listen = "[fe80::1%lan]:9755"
	if Check(site) != nil {
		t.Errorf("%+v", Check(site))
	}
}
