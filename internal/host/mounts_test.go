package host

import "testing"

func TestMountTablesLeadToTheSameFile(t *testing.T) {
	// A sandboxed service, with a private /tmp, beside a container with a file from the host.
	ours := parseMounts(`21 20 0:30 / /run rw
20 1 8:1 / / rw
22 20 8:1 /tmp/private /tmp rw
23 20 0:50 / /var/lib/box\0401/merged rw
`)
	host := parseMounts("2 1 8:1 / / rw\n3 2 0:30 / /run rw\n")
	container := parseMounts("7 6 0:50 / / rw\n8 7 8:1 /srv/ap.conf /etc/ap.conf rw\n9 7 0:51 / /etc/x/y rw\n10 7 0:52 / /etc/x rw\n")
	for _, c := range []struct {
		theirs     mountTable
		path, want string
	}{
		{host, "/etc/hostapd.conf", "/etc/hostapd.conf"},
		{host, "/run/hostapd", "/run/hostapd"},
		{host, "/running", "/running"},
		{host, "/tmp/ap.conf", ""},
		{container, "/etc/hostapd.conf", "/var/lib/box 1/merged/etc/hostapd.conf"},
		{container, "/etc/ap.conf", "/srv/ap.conf"},
		{container, "/etc/x/y/z", ""},
		{parseMounts("5 4 0:9 / /proc rw\n"), "/etc/hostapd.conf", ""},
	} {
		if got, _ := (View{theirs: c.theirs, ours: ours}).locate(c.path); got != c.want {
			t.Errorf("%s is %q, want %q", c.path, got, c.want)
		}
	}
}
