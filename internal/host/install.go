package host

import (
	"os"
	"slices"
)

// An Install is how cwtune is run on a machine.
type Install int

// The kinds of install. ByHand has no service.
const (
	ByHand Install = iota
	Systemd
	Procd
)

// ThisInstall goes by the machine, and not by the process, so that a run by hand beside a package points to the package.
func ThisInstall() Install {
	hasUnit := slices.ContainsFunc([]string{"/etc", "/lib", "/usr/lib"}, func(root string) bool {
		_, err := os.Stat(root + "/systemd/system/cwtune.service")
		return err == nil
	})
	switch {
	case OpenWrt():
		return Procd
	case hasUnit:
		return Systemd
	}
	return ByHand
}
