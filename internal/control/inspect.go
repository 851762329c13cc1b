package control

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// An Inspection is what decides whether and how a radio can be tuned.
// Each of its errors names a cause and a cure.
type Inspection struct {
	Stock hostapd.Parameters
	// StockPath is empty, and stockErr set, if the stock values are only assumed.
	StockPath string
	StockErr  error
	sockets   []hostapd.Socket
	// radioErr, clientsErr and queueErr stand in the way of everything, of the
	// clients' lever, and of the AP's.
	radioErr, ClientsErr, QueueErr error
}

// obstacle returns why the radio must stay at stock, if it must. The AP's lever
// alone would only slow the downlink. The clients' alone is safe, because the
// tuner then keeps to windows that are fair to an AP at stock.
func (in *Inspection) obstacle() error {
	queueErr := in.QueueErr
	if errors.Is(queueErr, nl80211.ErrUnsupported) {
		queueErr = nil
	}
	return cmp.Or(in.radioErr, in.StockErr, in.ClientsErr, queueErr)
}

// MaxAPCW returns the largest window that the AP's queue can be given.
func (in *Inspection) MaxAPCW(driver nl80211.Driver) radio.CW {
	if errors.Is(in.QueueErr, nl80211.ErrUnsupported) {
		return in.Stock.AP.BestEffort.Min
	}
	return driver.MaxAPCW
}

// defaultSocketDir is where hostapd's own tools look.
const defaultSocketDir = "/var/run/hostapd"

// inspect changes nothing. Without probe it only reads files, as a dry run must.
func (s *System) inspect(r nl80211.Radio, set config.Settings, probe func(nl80211.Interface) error) Inspection {
	in := Inspection{Stock: hostapd.Defaults().With(set.Stock), radioErr: checkRadio(r)}
	cfg, err := s.readConfig(r.BSSes[0].Name, set.HostapdConfig)
	if in.StockErr = err; err == nil {
		in.Stock, in.StockPath = cfg.Stock, cfg.Path
		in.ClientsErr = checkConfig(&cfg, r, set)
	}
	for _, on := range r.BSSes {
		bss, _ := cfg.BSS(on.Name)
		dir := cmp.Or(set.HostapdSocketDir, bss.SocketDir, defaultSocketDir)
		in.sockets = append(in.sockets, hostapd.Socket(filepath.Join(dir, on.Name)))
	}
	if probe != nil && r.Driver.Untunable == "" {
		in.ClientsErr = cmp.Or(checkSockets(in.sockets), in.ClientsErr)
		in.QueueErr = probe(r.BSSes[0])
	}
	return in
}

func (s *System) readConfig(interfaceName, path string) (hostapd.Config, error) {
	if path == "" {
		return s.FindConfig(interfaceName)
	}
	cfg, err := hostapd.ReadConfig(path)
	if _, ok := errors.AsType[*os.PathError](err); ok {
		return cfg, fmt.Errorf("cannot read the stock values: %w; check hostapd_config, and that this user may read the file", err)
	}
	return cfg, err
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

func checkConfig(cfg *hostapd.Config, r nl80211.Radio, set config.Settings) error {
	for _, on := range r.BSSes {
		switch bss, ok := cfg.BSS(on.Name); {
		case !ok:
			return fmt.Errorf("%s is on this radio but not in %s: put all of a radio's networks in one file, and check hostapd_config", on.Name, cfg.Path)
		case !bss.WMM:
			return fmt.Errorf("WMM is off on %s, so its clients cannot be given a window: set wmm_enabled=1 in %s", on.Name, cfg.Path)
		}
	}
	if cfg.MUEDCA && !set.AllowMUEDCA {
		return fmt.Errorf("MU EDCA gives triggered 802.11ax clients a window of their own: remove the he_mu_edca_ lines from %s, or accept that with allow_mu_edca = true", cfg.Path)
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

// Limitation describes a lever that works only in part.
func Limitation(in *Inspection, driver nl80211.Driver) error {
	switch limit := in.MaxAPCW(driver); limit {
	case radio.MaxCW:
		return nil
	case driver.MaxAPCW:
		return fmt.Errorf("%s holds the AP's own window to %d at most", driver.Name, limit)
	}
	return fmt.Errorf("%w: only the clients are tuned, and only as far as is fair to the uplink", in.QueueErr)
}
