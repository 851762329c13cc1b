// Package host knows the machine that cwtune runs on: how cwtune is installed there, its other
// processes, and the local sockets on which cwtune's processes find one another.
package host

import (
	"fmt"
	"os"
	"sync"
)

// Files that only OpenWrt has.
const (
	ReleaseFile = "/etc/openwrt_release"
	UCIFile     = "/etc/config/cwtune"
)

// OpenWrt reports whether this is OpenWrt, or is set up like it.
var OpenWrt = sync.OnceValue(func() bool {
	_, release := os.Stat(ReleaseFile)
	_, uci := os.Stat(UCIFile)
	return release == nil || uci == nil
})

// Either returns the advice that fits this system.
func Either(usual, openWrt string) string {
	if OpenWrt() {
		return openWrt
	}
	return usual
}

// Service returns the command that starts, stops or reloads cwtune.
func Service(action string) string {
	return Either("`sudo systemctl "+action+" cwtune`", "`service cwtune "+action+"`")
}

// Set says how to change a setting. The value is true, false, or a placeholder.
func Set(key, value string) string {
	uci := map[string]string{"true": "1", "false": "0"}[value]
	if uci == "" {
		uci, value = value, `"`+value+`"`
	}
	return Either(fmt.Sprintf("set %s = %s", key, value),
		fmt.Sprintf("run `uci set cwtune.main.%s=%s && uci commit cwtune && service cwtune reload`", key, uci))
}

// StartWiFi says how to bring an access point up.
func StartWiFi() string { return Either("start hostapd", "enable Wi-Fi and run `wifi up`") }
