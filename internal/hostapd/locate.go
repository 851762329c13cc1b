package hostapd

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/host"
)

// DefaultSocketDir is where hostapd's own tools look.
const DefaultSocketDir = "/var/run/hostapd"

// ErrSupplicant means that an access point is not hostapd's.
var ErrSupplicant = errors.New("this access point is run by wpa_supplicant (as NetworkManager's hotspots are), which cannot change its clients' windows: " +
	"move the AP to hostapd, or leave cwtune off for it")

// FindConfig returns the configuration that the hostapd which serves an interface
// was started with. Where that cannot be known it fails: no other file stands in.
func FindConfig(interfaceName string) (Config, error) {
	return findConfig(host.Proc, DefaultSocketDir, interfaceName)
}

func findConfig(procs host.ProcFS, usualSockets, interfaceName string) (Config, error) {
	s := search{procs: procs, interfaceName: interfaceName, usualSockets: usualSockets}
	var supplicant bool
	for _, p := range procs.Processes() {
		name, _ := program(p.Args())
		isHostapd := strings.Contains(name, "hostapd") && !strings.Contains(name, "_cli")
		// Anyone can give a process that name, but not that capability.
		if (!isHostapd && name != "wpa_supplicant") || !p.AdministersNetwork() || !p.SharesNetwork() {
			continue
		}
		if isHostapd {
			s.examine(p)
		} else {
			supplicant = true
		}
	}

	// The process that answers for the interface settles it, under whatever name.
	if server := s.server(); server.AdministersNetwork() {
		s.found, s.doubt = nil, nil
		s.examine(server)
	} else if supplicant && len(s.found) == 0 && (s.doubt == nil || s.supplicantListens()) {
		return Config{}, ErrSupplicant
	}
	return s.result()
}

// A search gathers the configurations that name an interface.
type search struct {
	procs                       host.ProcFS
	interfaceName, usualSockets string
	found                       []reading
	// doubt is why a configuration that might name it could not be read.
	doubt error
}

func (s *search) examine(p host.Process) {
	for _, r := range newProcess(p).radios() {
		if _, ours := r.BSS(s.interfaceName); ours {
			s.found = append(s.found, r)
		} else if r.BSSes == nil {
			s.doubt = cmp.Or(s.doubt, r.err)
		}
	}
}

// server returns the process behind the interface's control socket. Process 0 does not exist.
func (s *search) server() host.Process {
	var dirs []string
	for _, r := range s.found {
		bss, _ := r.BSS(s.interfaceName)
		dirs = append(dirs, cmp.Or(bss.SocketDir, s.usualSockets))
	}
	if len(dirs) == 0 {
		dirs = append(dirs, s.usualSockets)
	}
	for _, dir := range dirs {
		if _, pid, err := Socket(filepath.Join(dir, s.interfaceName)).exchange("PING"); err == nil {
			return s.procs.Process(pid)
		}
	}
	return s.procs.Process(0)
}

func (s *search) supplicantListens() bool {
	return slices.ContainsFunc(s.procs.Sockets(), func(name string) bool { return strings.HasSuffix(name, "/wpa_supplicant/"+s.interfaceName) })
}

func (s *search) result() (Config, error) {
	cure := "if you have the file, " + host.Set("hostapd_config", "FILE")
	for _, r := range s.found {
		if r.err != nil {
			return Config{}, r.err
		}
		if r.Stock != s.found[0].Stock {
			return Config{}, fmt.Errorf("%s and %s both configure %s, with different values: for the right one, %s",
				s.found[0].Path, r.Path, s.interfaceName, host.Set("hostapd_config", "FILE"))
		}
	}
	switch {
	case len(s.found) > 0:
		return s.found[0].Config, nil
	case errors.Is(s.doubt, fs.ErrPermission):
		return Config{}, fmt.Errorf("cannot read the stock values: %w; run as root, let this user read the file, or name a copy with hostapd_config", s.doubt)
	case s.doubt != nil:
		return Config{}, fmt.Errorf("cannot read the stock values: %w; %s", s.doubt, cure)
	}
	return Config{}, fmt.Errorf("no hostapd that can be seen from here is configured for %s: %s, or, %s", s.interfaceName, host.StartWiFi(), cure)
}
