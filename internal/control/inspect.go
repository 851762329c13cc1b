package control

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// An inspection is what decides whether and how a radio can be tuned.
// Each of its errors names a cause and a cure.
type inspection struct {
	stock hostapd.Parameters
	// stockPath is empty, and stockErr set, if the stock values are only assumed.
	stockPath string
	stockErr  error
	server    server
	// radioErr, clientsErr and queueErr stand in the way of everything, of the
	// clients' lever, and of the AP's.
	radioErr, clientsErr, queueErr error
	// caveats do not prevent tuning.
	caveats []string
}

// obstacles returns why the radio must stay at stock. The AP's lever alone would
// only slow the downlink. The clients' alone is safe, because the tuner then keeps
// to windows that are fair to an AP at stock.
func (in *inspection) obstacles() []error {
	return slices.DeleteFunc([]error{in.radioErr, in.stockErr, in.clientsErr, in.queueErr}, func(err error) bool {
		return err == nil || errors.Is(err, nl80211.ErrUnsupported)
	})
}

// obstacle returns the first of them, or nil.
func (in *inspection) obstacle() error { return cmp.Or(in.obstacles()...) }

// maxAPCW returns the largest window that the AP's queue can be given.
func (in *inspection) maxAPCW(driver nl80211.Driver) radio.CW {
	if errors.Is(in.queueErr, nl80211.ErrUnsupported) {
		return in.stock.AP.BestEffort.Min
	}
	return driver.MaxAPCW
}

// limitation describes a lever that works only in part.
func (in *inspection) limitation(driver nl80211.Driver, maxCW radio.CW) error {
	if stock := in.stock.Clients.BestEffort.Min; maxCW <= stock {
		return fmt.Errorf("max_cw is %d, which is at or below stock (%d), so nothing will be tuned: raise it", maxCW, stock)
	}
	switch limit := in.maxAPCW(driver); limit {
	case radio.MaxCW:
		return nil
	case driver.MaxAPCW:
		return fmt.Errorf("%s holds the AP's own window to %d at most", driver.Name, limit)
	}
	return fmt.Errorf("%w: only the clients are tuned, and only as far as is fair to the uplink", in.queueErr)
}

// inspect changes nothing on the radio.
func (a *AccessPoint) inspect() inspection {
	r, set := a.radio, a.settings
	file, err := a.stock.read(r, set)
	in := inspection{stock: hostapd.Defaults().With(set.Stock), stockErr: err, server: serverOf(&file, r, set), radioErr: checkRadio(r, &file)}
	if known := &a.stock.known; err == nil {
		in.stock, in.stockPath = file.Stock, file.Path
		in.clientsErr = in.checkConfig(&file, r, set)
	} else if known.current() {
		// The file is gone or broken, but hostapd still runs on what it said.
		in.stock, in.server = *known.Stock, *known.Server
	}
	if r.Driver.Untunable != "" || file.MultiLink {
		return in
	}
	if errors.Is(err, hostapd.ErrSupplicant) {
		in.radioErr, in.stockErr = err, nil
		return in
	}
	in.clientsErr = cmp.Or(in.checkSockets(r), in.clientsErr)
	if in.clientsErr == nil && in.radioErr == nil {
		_, in.clientsErr = a.air.check(r, &in.server)
	}
	in.queueErr = a.air.probeQueues(r.BSSes[0])
	return in
}

func checkRadio(r nl80211.Radio, file *hostapd.Config) error {
	switch {
	case r.Driver.Untunable != "":
		return errors.New(r.Driver.Untunable)
	case file.MultiLink:
		return errors.New("a multi-link (Wi-Fi 7) network shares this radio, and its clients would take a change but not its undoing: " +
			"turn multi-link operation off, or leave cwtune off for this radio")
	case r.FreqMHz == 0:
		return errors.New("the AP is not on the air, or is a multi-link AP, which cannot be tuned: " + host.StartWiFi() + ", or turn multi-link operation off")
	}
	return nil
}

func checkWMM(file *hostapd.Config, r nl80211.Radio) error {
	for _, on := range r.BSSes {
		switch bss, ok := file.BSS(on.Name); {
		case !ok:
			return fmt.Errorf("%s is on this radio but not in %s: name a file that lists all of its networks with hostapd_config", on.Name, file.Path)
		case !bss.WMM:
			return fmt.Errorf("WMM is off on %s, so its clients cannot be given a window: %s", on.Name,
				host.Either("set wmm_enabled=1 in "+file.Path, "remove wmm=0 from its section in `uci show wireless`"))
		}
	}
	return nil
}

func (in *inspection) checkConfig(file *hostapd.Config, r nl80211.Radio, set config.Settings) error {
	if err := checkWMM(file, r); err != nil {
		return err
	}
	if first := file.BSSes[0].Interface; first != in.server.First {
		return fmt.Errorf("%s, whose queues the radio takes, is off the air: start it, or make another network the first", first)
	}
	if file.MUEDCA && !set.AllowMUEDCA {
		return errors.New("MU EDCA gives triggered 802.11ax clients a window of their own, and allow_mu_edca is off: to tune anyway, " + host.Set("allow_mu_edca", "true"))
	}
	if file.MUEDCA {
		in.caveats = append(in.caveats, "MU EDCA is on: an 802.11ax client that the AP has just triggered uses that window for a while, and not the tuned one. "+
			"Tuning may gain less, and stays only if it is measured to pay")
	}
	return nil
}

func (in *inspection) checkSockets(r nl80211.Radio) error {
	for _, socket := range in.server.sockets(r) {
		serving, err := socket.Serving()
		if err != nil {
			return err
		}
		if !serving {
			return fmt.Errorf("hostapd is not serving on %s: wait for its radar check or its uplink, or run %s",
				filepath.Base(string(socket)), host.Either("`hostapd_cli enable`", "`wifi up`"))
		}
	}
	return nil
}
