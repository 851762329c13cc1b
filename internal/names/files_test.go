package names

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const phone = "02:00:00:00:00:0a"

// withFiles returns a directory that reads these files. The one named ethers has that format.
func withFiles(t *testing.T, files map[string]string) *Directory {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return &Directory{Sources: Sources{Ethers: dir + "/ethers", Leases: []string{dir + "/" + filepath.Base(UsualLeases[0])}}}
}

func (d *Directory) says(mac string) string {
	id := d.Identify([]string{mac})[0]
	if !id.IP.IsValid() {
		return id.Name
	}
	return fmt.Sprint(id.Name, " ", id.IP)
}

func dhcpd(ip, ends, state, name string) string {
	if name != "" {
		name = "  client-hostname " + name + ";\n"
	}
	return fmt.Sprintf("lease %s {\n  starts 4 2026/09/07 09:00:00;\n  ends %s;\n  binding state %s;\n  next binding state free;\n  hardware ethernet %s;\n%s}\n",
		ip, ends, state, phone, name)
}

func TestLeases(t *testing.T) {
	const noon, evening = "1 2026/09/07 12:00:00", "1 2026/09/07 18:00:00"
	const kea = "address,hwaddr,client_id,valid_lifetime,expire,subnet_id,fqdn_fwd,fqdn_rev,hostname,state,user_context,pool_id\n"
	dnsmasq := func(expiry int, ip, name string) string {
		return fmt.Sprintf("%d %s %s %s 01:02\n", expiry, phone, ip, name)
	}
	for name, c := range map[string]struct{ first, second, want string }{
		"one of dnsmasq's":       {"duid 00:01\n9 1234 2001:db8::2 by-duid 00:01\n" + dnsmasq(9, "192.0.2.2", "phone"), "", "phone 192.0.2.2"},
		"with no name":           {dnsmasq(9, "192.0.2.2", "*"), "", " 192.0.2.2"},
		"a second dnsmasq's":     {"", dnsmasq(9, "192.0.2.2", "phone"), "phone 192.0.2.2"},
		"an older one, renamed":  {dnsmasq(9, "192.0.2.3", "phone") + dnsmasq(8, "192.0.2.2", "*"), "", "phone 192.0.2.3"},
		"the first is newest":    {dnsmasq(0, "192.0.2.3", "new") + dnsmasq(0, "192.0.2.2", "old"), "", "new 192.0.2.3"},
		"a newer one, elsewhere": {dnsmasq(8, "192.0.2.2", "phone"), dnsmasq(9, "198.51.100.2", "*"), "phone 198.51.100.2"},
		"one that never ends":    {dnsmasq(9, "192.0.2.2", "guest"), dnsmasq(0, "192.0.2.3", "phone"), "phone 192.0.2.3"},
		"a name that is no text": {dnsmasq(9, "192.0.2.2", "\x1b[2J\u202e<b>\xff"), "", `\x1b[2J\u202e<b> 192.0.2.2`},
		"a long name":            {dnsmasq(9, "192.0.2.2", strings.Repeat("x", 999)), "", strings.Repeat("x", 63) + " 192.0.2.2"},

		"one of odhcpd's":       {"# br-lan 00030001aa 5 six 9 1 128 2001:db8::2/128\n# br-lan 2:0:0:0:0:a ipv4 phone 9 c0000202 32 192.0.2.2/32\n192.0.2.2\tphone.lan\tphone\n", "", "phone 192.0.2.2"},
		"an older odhcpd's":     {"# br-lan 02000000000a ipv4 broken\\x20my_phone -1 c0000202 32 192.0.2.2/32\n", dnsmasq(9, "192.0.2.3", "old"), "my_phone 192.0.2.2"},
		"one without a name":    {"# br-lan 02000000000a ipv4 - 9 c0000202 32 192.0.2.2/32\n", "", " 192.0.2.2"},
		"one of Kea's":          {kea + "192.0.2.2," + phone + ",,3600,9,1,0,0,old,0,,0\n192.0.2.3," + phone + ",,3600,9,1,0,0,a&#x2cb.example.org.,0,,0\n", "", "a,b 192.0.2.3"},
		"one that it took back": {kea + "192.0.2.2," + phone + ",,3600,9,1,0,0,phone,2,,0\n192.0.2.9\n", "", "phone"},

		"one of dhcpd's":          {dhcpd("192.0.2.6", noon, "active", `"Staff  laptop"`), "", "Staff  laptop 192.0.2.6"},
		"its escapes":             {dhcpd("192.0.2.6", noon, "active", `"Zo\303\253's \"Mac\"; a\\b"`), "", `Zoë's "Mac"; a\b 192.0.2.6`},
		"an escape that is wrong": {dhcpd("192.0.2.6", noon, "active", `"a\9"`), "", `a\9 192.0.2.6`},
		"the last is newest":      {dhcpd("192.0.2.6", noon, "active", `"old"`) + dhcpd("192.0.2.7", noon, "active", `"new"`), "", "new 192.0.2.7"},
		"unless it ends sooner":   {dhcpd("192.0.2.6", evening, "active", `"new"`) + dhcpd("192.0.2.7", noon, "free", ""), "", "new 192.0.2.6"},
		"in seconds":              {dhcpd("192.0.2.6", "epoch 1900000000; # Sun", "active", "") + dhcpd("192.0.2.7", noon, "active", ""), "", " 192.0.2.6"},
		"or never":                {dhcpd("192.0.2.6", "never", "active", "") + dhcpd("192.0.2.7", noon, "active", ""), "", " 192.0.2.6"},
		"one that has run out":    {dhcpd("192.0.2.6", noon, "active", `"phone"`) + dhcpd("192.0.2.6", noon, "free", ""), "", "phone"},
		"another device's":        {dhcpd("192.0.2.6", noon, "active", "") + "lease 192.0.2.7 {\n  client-hostname \"other\";\n}\n", "", " 192.0.2.6"},
		"at the end of 3 MiB": {
			strings.Repeat("9 02:00:00:00:00:01 192.0.2.9 other *\n", 80_000) + dnsmasq(9, "192.0.2.2", "phone"), "", "phone 192.0.2.2",
		},
	} {
		d := withFiles(t, map[string]string{"dhcp.leases": c.first, "dhcp.leases.guest": c.second})
		if got := d.says(phone); got != c.want || len(d.Problems()) > 0 {
			t.Errorf("%s: got %q, want %q: %v", name, got, c.want, d.Problems())
		}
	}
}

func TestEthersAsPeopleTypeIt(t *testing.T) {
	for text, want := range map[string]string{
		"02:00:00:00:00:0A\tprojector # room 4\n":                       "projector",
		"# 02:00:00:00:00:0a old\n\n2:0:0:0:0:a projector":              "projector",
		"02-00-00-00-00-0A projector 192.0.2.8\r\n":                     "projector 192.0.2.8",
		"# rooms\r02:00:00:00:00:0a projector\r":                        "projector",
		"\xef\xbb\xbf02:00:00:00:00:0a 192.0.2.8\n" + phone + " beamer": "beamer 192.0.2.8",
		"02:00:00:00:00:0a\n02:00:00:00:0a other\nnonsense here\n":      "",
	} {
		if got := withFiles(t, map[string]string{"ethers": text}).says(phone); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestTheOperatorsNameAndTheAddressInUseComeFirst(t *testing.T) {
	d := withFiles(t, map[string]string{"ethers": phone + " projector 192.0.2.1", "dhcp.leases": "9 " + phone + " 192.0.2.2 android-5e *"})
	if got := d.says(phone); got != "projector 192.0.2.2" {
		t.Error(got)
	}
	d = &Directory{Sources: d.Sources}
	d.Neighbours = func() map[string]netip.Addr { return map[string]netip.Addr{phone: netip.MustParseAddr("192.0.2.3")} }
	if got := d.says(phone); got != "projector 192.0.2.3" {
		t.Error(got)
	}
	d.Heard(phone, netip.MustParseAddr("192.0.2.4"))
	if got := d.says(phone); got != "projector 192.0.2.4" {
		t.Error(got)
	}
}

func TestAFileThatCannotBeReadWholeIsNamed(t *testing.T) {
	d := withFiles(t, map[string]string{"dhcp.leases": "9 " + phone + " 192.0.2.2 phone *\n" + strings.Repeat("x", 70_000)})
	if err := os.Mkdir(d.Ethers, 0o700); err != nil {
		t.Fatal(err)
	}
	got, problems := d.says(phone), strings.Join(d.Problems(), "\n")
	if got != "phone 192.0.2.2" || !strings.Contains(problems, "dhcp.leases has a line of over") || !strings.Contains(problems, "ethers: not a regular file") {
		t.Errorf("%s: %s", got, problems)
	}
}

func FuzzLeases(f *testing.F) {
	f.Add(dhcpd("192.0.2.6", "epoch 1", "active", `"a\303"`) + "9 " + phone + " 192.0.2.2 phone *\n")
	f.Fuzz(func(t *testing.T, text string) {
		table := leaseTable{wanted: map[string]bool{phone: true}, latest: map[string]lease{}}
		parser := leaseParser{table: &table}
		for line := range strings.Lines(text) {
			parser.take(line)
		}
		if name := table.latest[phone].Name; len(table.latest) > 1 || strings.ContainsAny(name, "\x00\x1b\n") {
			t.Errorf("%+v", table.latest)
		}
	})
}
