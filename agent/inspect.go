package agent

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cwtune/cwtune/hostapd"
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
	sockets   []hostapd.Socket
	// radioErr, clientsErr and queueErr stand in the way of everything, of the
	// clients' lever, and of the AP's.
	radioErr, clientsErr, queueErr error
}

// obstacle returns why the radio must stay at stock, if it must. The AP's lever
// alone would only slow the downlink. The clients' alone is safe, because the
// tuner then keeps to windows that are fair to an AP at stock.
func (in *inspection) obstacle() error {
	queueErr := in.queueErr
	if errors.Is(queueErr, nl80211.ErrUnsupported) {
		queueErr = nil
	}
	return cmp.Or(in.radioErr, in.stockErr, in.clientsErr, queueErr)
}

// maxAPCW returns the largest window that the AP's queue can be given.
func (in *inspection) maxAPCW(driver nl80211.Driver) radio.CW {
	if errors.Is(in.queueErr, nl80211.ErrUnsupported) {
		return in.stock.AP.BestEffort.Min
	}
	return driver.MaxAPCW
}

// defaultSocketDir is where hostapd's own tools look.
const defaultSocketDir = "/var/run/hostapd"

// inspect changes nothing. Without probe it only reads files, as a dry run must.
func (s *system) inspect(r nl80211.Radio, set settings, probe func(nl80211.Interface) error) inspection {
	in := inspection{stock: hostapd.Defaults().With(set.stock), radioErr: checkRadio(r)}
	config, err := s.readConfig(r.BSSes[0].Name, set.hostapdConfig)
	if in.stockErr = err; err == nil {
		in.stock, in.stockPath = config.Stock, config.Path
		in.clientsErr = checkConfig(&config, r, set)
	}
	for _, on := range r.BSSes {
		bss, _ := config.BSS(on.Name)
		dir := cmp.Or(set.hostapdSocketDir, bss.SocketDir, defaultSocketDir)
		in.sockets = append(in.sockets, hostapd.Socket(filepath.Join(dir, on.Name)))
	}
	if probe != nil && r.Driver.Untunable == "" {
		in.clientsErr = cmp.Or(checkSockets(in.sockets), in.clientsErr)
		in.queueErr = probe(r.BSSes[0])
	}
	return in
}

func (s *system) readConfig(interfaceName, path string) (hostapd.Config, error) {
	if path == "" {
		return s.findConfig(interfaceName)
	}
	config, err := hostapd.ReadConfig(path)
	if _, ok := errors.AsType[*os.PathError](err); ok {
		return config, fmt.Errorf("cannot read the stock values: %w; check hostapd_config, and that this user may read the file", err)
	}
	return config, err
}

func checkRadio(r nl80211.Radio) error {
	switch {
	case r.Driver.Untunable != "":
		return errors.New(r.Driver.Untunable)
	case r.FreqMHz == 0:
		return errors.New("the AP is not on a single channel: start or enable hostapd; if it is a multi-link AP, set mld_ap=0 or leave cwtune off")
	case r.SeveralChannels:
		return errors.New("the radio serves several channels at once, which cwtune cannot tune apart: set enabled = false for it")
	}
	return nil
}

func checkConfig(config *hostapd.Config, r nl80211.Radio, set settings) error {
	for _, on := range r.BSSes {
		switch bss, ok := config.BSS(on.Name); {
		case !ok:
			return fmt.Errorf("%s is on this radio but not in %s: put all of a radio's networks in one file, and check hostapd_config", on.Name, config.Path)
		case !bss.WMM:
			return fmt.Errorf("WMM is off on %s, so its clients cannot be given a window: set wmm_enabled=1 in %s", on.Name, config.Path)
		}
	}
	if config.MUEDCA && !set.allowMUEDCA {
		return fmt.Errorf("MU EDCA gives triggered 802.11ax clients a window of their own: remove the he_mu_edca_ lines from %s, or accept that with allow_mu_edca = true", config.Path)
	}
	return nil
}

func checkSockets(sockets []hostapd.Socket) error {
	for _, socket := range sockets {
		serving, err := socket.Serving()
		if err != nil {
			return err
		}
		if !serving {
			return fmt.Errorf("hostapd is not serving on %s: wait for its radar check, or run `hostapd_cli enable`", filepath.Base(string(socket)))
		}
	}
	if len(sockets) == 1 {
		return nil
	}
	ok, version, err := sockets[0].UpdatesEveryBSS()
	if err == nil && !ok {
		err = fmt.Errorf("hostapd %s would leave the clients of a second BSS on their old window: keep one BSS on this radio, or use hostapd 2.11 or older", version)
	}
	return err
}
