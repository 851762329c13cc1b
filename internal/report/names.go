package report

import (
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/names"
	"github.com/cwtune/cwtune/radio"
)

// NameDevices names devices in place. A row takes the name that its device has now, and an
// episode keeps the one that it had then. Each stands in where the other is not known.
func NameDevices(d *names.Directory, rows []lag.Device, episodes []lag.Entry) {
	macs := make([]string, len(rows))
	for i := range rows {
		macs[i] = rows[i].MAC
	}
	byMAC := map[string]radio.Identity{}
	for i, now := range d.Identify(macs) {
		rows[i].Identity = now.Or(rows[i].Identity)
		byMAC[now.MAC] = rows[i].Identity
	}
	for _, e := range episodes {
		for i, then := range e.Devices {
			e.Devices[i].Identity = then.Or(byMAC[then.MAC])
		}
	}
}
