package names

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/netip"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// UsualLeases are where dnsmasq keeps its leases on OpenWrt, on Debian and under NetworkManager, and where odhcpd, ISC's dhcpd and Kea do.
// Kea's older leases are in files that end in .2 and .1.
var UsualLeases = []string{
	"/tmp/dhcp.leases*", "/var/lib/misc/dnsmasq*.leases", "/var/lib/NetworkManager/dnsmasq-*.leases",
	"/tmp/odhcpd.leases", "/tmp/hosts/odhcpd", "/var/lib/dhcp/dhcpd.leases", "/var/lib/kea/kea-leases4.csv.[12]", "/var/lib/kea/kea-leases4.csv",
}

// mostFileBytes holds about 200,000 of ISC's leases.
const mostFileBytes = 64 << 20

// list returns what the files and the neighbour table say of the wanted devices. The operator's
// own name in ethers comes before a device's, and an address in use before one on paper.
func (s *Sources) list(wanted map[string]bool) (listed map[string]radio.Identity, problems []string) {
	read := func(path string, take func(line string)) {
		if err := scan(path, take); err != nil && !errors.Is(err, fs.ErrNotExist) {
			problems = append(problems, fmt.Sprintf("some devices may lack their names: %v", err))
		}
	}
	leases := leaseTable{wanted: wanted, latest: map[string]lease{}}
	for _, pattern := range s.Leases {
		paths, _ := filepath.Glob(pattern) // it fails only on a malformed pattern
		for _, path := range paths {
			parser := leaseParser{table: &leases}
			read(path, parser.take)
		}
	}
	ethers := map[string]radio.Identity{}
	read(s.Ethers, func(line string) {
		if mac, id := parseEthers(line); wanted[mac] {
			ethers[mac] = ethers[mac].Or(id)
		}
	})
	var neighbours map[string]netip.Addr
	if s.Neighbours != nil {
		neighbours = s.Neighbours()
	}

	listed = map[string]radio.Identity{}
	for mac := range wanted {
		listed[mac] = radio.Identity{Name: ethers[mac].Name, IP: neighbours[mac]}.Or(leases.latest[mac].Identity).Or(ethers[mac])
	}
	return listed, problems
}

// scan hands over each line that it can read, also if it then fails.
func scan(path string, take func(line string)) error {
	file, err := text.OpenRegular(path)
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w: run cwtune as root or as its service, or let it read that file", err)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	limited := &io.LimitedReader{R: file, N: mostFileBytes}
	lines := bufio.NewScanner(text.NewReader(limited))
	lines.Split(text.ScanLines)
	for lines.Scan() {
		take(lines.Text())
	}
	switch {
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		return fmt.Errorf("%s has a line of over 64 KiB, and was read only up to there: check that it is the right file", path)
	case limited.N == 0:
		return fmt.Errorf("only the first %d MiB of %s were read: restart the DHCP server, which then drops old leases", mostFileBytes>>20, path)
	}
	return lines.Err()
}

// parseMAC returns the form that the kernel prints, or nothing. ethers(5) allows a byte of one digit, and an older odhcpd writes no colons.
func parseMAC(text string) string {
	mac, err := hex.DecodeString(text)
	if err == nil {
		return net.HardwareAddr(mac).String()
	}
	mac = nil
	for part := range strings.SplitSeq(strings.ReplaceAll(text, "-", ":"), ":") {
		value, err := strconv.ParseUint(part, 16, 8)
		if err != nil {
			return ""
		}
		mac = append(mac, byte(value))
	}
	return net.HardwareAddr(mac).String()
}

// parseEthers takes a MAC address, and then a name, an IP address or both.
func parseEthers(line string) (mac string, id radio.Identity) {
	line, _, _ = strings.Cut(line, "#")
	words := strings.Fields(line)
	if len(words) < 2 {
		return "", id
	}
	for _, word := range words[1:] {
		if ip, err := netip.ParseAddr(word); err == nil {
			id = id.Or(radio.Identity{IP: ip.WithZone("")})
		} else {
			id = id.Or(radio.Identity{Name: asName(word)})
		}
	}
	return parseMAC(words[0]), id
}
