package control

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
)

// A server is one run of the hostapd that serves a radio.
type server struct {
	// First is the BSS that hostapd gives its tx_queue values to.
	First string `json:"first"`
	// SocketDirs is by interface.
	SocketDirs map[string]string `json:"socket_dirs"`
	// Born is when First's socket was made, or zero if there is none.
	Born    int64 `json:"born"`
	OpenWrt bool  `json:"openwrt,omitempty"`
}

// serverOf returns the hostapd that a file and the settings point to. The file may be empty.
func serverOf(file *hostapd.Config, r nl80211.Radio, set config.Settings) server {
	s := server{First: r.BSSes[0].Name, SocketDirs: map[string]string{}, OpenWrt: file.OpenWrt || host.OpenWrt()}
	if len(file.BSSes) > 0 && slices.Contains(InterfaceNames(r), file.BSSes[0].Interface) {
		s.First = file.BSSes[0].Interface
	}
	for _, on := range r.BSSes {
		bss, _ := file.BSS(on.Name)
		s.SocketDirs[on.Name] = cmp.Or(set.HostapdSocketDir, bss.SocketDir, hostapd.DefaultSocketDir)
		// Whoever restores may run in another folder.
		if absolute, err := filepath.Abs(s.SocketDirs[on.Name]); err == nil {
			s.SocketDirs[on.Name] = absolute
		}
	}
	s.Born = s.bornNow()
	return s
}

func (s *server) socket(interfaceName string) hostapd.Socket {
	return hostapd.Socket(filepath.Join(cmp.Or(s.SocketDirs[interfaceName], s.SocketDirs[s.First], hostapd.DefaultSocketDir), interfaceName))
}

func (s *server) sockets(r nl80211.Radio) (sockets []hostapd.Socket) {
	for _, on := range r.BSSes {
		sockets = append(sockets, s.socket(on.Name))
	}
	return sockets
}

func (s *server) bornNow() int64 { return s.socket(s.First).Born() }

// replaced reports whether another run of hostapd has taken this one's place.
func (s *server) replaced() bool {
	born := s.bornNow()
	return born != 0 && born != s.Born
}
