package control

import (
	"os"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
)

// Software is what a radio runs on. Hostapd is its version, and is empty if this user may not ask.
type Software struct {
	Interface string `json:"interface"`
	Driver    string `json:"driver"`
	Hostapd   string `json:"hostapd,omitempty"`
}

// KernelRelease is empty if it cannot be read.
func KernelRelease() string {
	release, _ := os.ReadFile("/proc/sys/kernel/osrelease")
	return strings.TrimSpace(string(release))
}

// Software describes the selected radios, as far as it can. It changes nothing.
func (s *System) Software(cfg *config.Config) (found []Software) {
	radios, _ := s.SomeRadios(cfg)
	for _, r := range radios {
		reader := stockReader{system: s}
		file, _ := reader.read(r, cfg.For(r)) // without one, the usual socket is tried
		server := serverOf(&file, r, cfg.For(r))
		version, _ := server.socket(server.First).Version()
		found = append(found, Software{Interface: r.BSSes[0].Name, Driver: r.Driver.Name, Hostapd: version})
	}
	return found
}
