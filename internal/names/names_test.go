package names

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// A server answers reverse DNS after its delay.
type server struct {
	delay                time.Duration
	asked, running, most atomic.Int32
}

func (s *server) lookupAddr(ctx context.Context, address string) ([]string, error) {
	s.asked.Add(1)
	s.most.Store(max(s.most.Load(), s.running.Add(1)))
	defer s.running.Add(-1)
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(s.delay):
		return []string{fmt.Sprintf("host%d.school.example.", netip.MustParseAddr(address).As4()[3])}, nil
	}
}

func address(last int) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(last)}) }

// The clock is synctest's.
func TestReverseDNSNamesADeviceThatHasNoOtherName(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const named, unheard = "02:00:00:00:00:01", "02:00:00:00:00:02"
		dns := &server{delay: 10 * time.Millisecond}
		d := withFiles(t, map[string]string{"ethers": named + " projector 192.0.2.1"})
		d.LookupAddr = dns.lookupAddr
		step := func(what, want string, asked int32) {
			t.Helper()
			if got := d.says(phone) + d.says(unheard); got != want || dns.asked.Load() != asked || d.says(named) != "projector 192.0.2.1" {
				t.Errorf("%s: %q after %d look-ups", what, got, dns.asked.Load())
			}
		}
		d.Heard(phone, address(7))
		step("at first", "host7 192.0.2.7", 1)
		step("again", "host7 192.0.2.7", 1)

		dns.delay = time.Second
		d.Heard(phone, address(8))
		step("at a new address, from a slow server", " 192.0.2.8", 2)
		time.Sleep(time.Second)
		step("a moment later", "host8 192.0.2.8", 2)

		dns.delay = time.Hour
		time.Sleep(dnsLife)
		step("once the server is down", "host8 192.0.2.8", 3)
		time.Sleep(dnsTimeout)
		step("and the look-up has failed", "host8 192.0.2.8", 3)
	})
}

func TestADeadServerHoldsNobodyUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dns := &server{delay: time.Hour}
		d := &Directory{Sources: Sources{LookupAddr: dns.lookupAddr}}
		var macs []string
		for i := range 200 {
			macs = append(macs, fmt.Sprint(i))
			d.Heard(macs[i], address(i))
		}
		for range 60 {
			began := time.Now()
			if d.Identify(macs)[199].IP != address(199) || time.Since(began) > dnsPatience {
				t.Fatal(time.Since(began))
			}
			time.Sleep(2 * time.Second)
		}
		if dns.asked.Load() != 200 || dns.most.Load() > mostLookups {
			t.Errorf("%d look-ups, %d at once", dns.asked.Load(), dns.most.Load())
		}
	})
}

func TestFilesAreReadAgainForANewDeviceOrAfterAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const newcomer = "02:00:00:00:00:0b"
		d := withFiles(t, nil)
		rewrite := func(text string) {
			if err := os.WriteFile(filepath.Join(filepath.Dir(d.Ethers), "dhcp.leases"), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		rewrite("9 " + phone + " 192.0.2.2 first *")
		d.says(phone)
		rewrite("9 " + phone + " 192.0.2.2 second *")
		got := d.says(phone)
		time.Sleep(readEvery)
		got += ", " + d.says(phone)
		rewrite("9 " + newcomer + " 192.0.2.3 new *")
		got += ", " + d.says(newcomer) + ", " + d.says(phone)
		if got != "first 192.0.2.2, second 192.0.2.2, new 192.0.2.3, second 192.0.2.2" {
			t.Error(got)
		}
	})
}

func TestTheLongestUnusedIsForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var d Directory
		for i := range mostEntries + 10 {
			d.Heard(phone, address(1))
			d.Heard(fmt.Sprint(i), address(2))
			time.Sleep(time.Second)
		}
		if len(d.entries) != mostEntries || d.entries["0"] != nil || d.entries[phone] == nil {
			t.Errorf("%d are kept", len(d.entries))
		}
	})
}
