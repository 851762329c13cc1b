package control

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/cwtune/cwtune/hostapd"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/platform"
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

var errSlowFile = errors.New("hostapd's configuration is on a file system that does not answer: name a local copy with hostapd_config")

// inspect changes nothing.
func (a *AccessPoint) inspect() inspection {
	r, set := a.radio, a.settings
	in := inspection{stock: hostapd.Defaults().With(set.Stock), radioErr: checkRadio(r)}
	file, err := through(&a.finding, func() (hostapd.Config, error) { return a.system.readConfig(r, set.HostapdConfig) })
	if errors.Is(err, errBlocked) {
		err = errSlowFile
	}
	in.server = server{First: r.BSSes[0].Name, SocketDirs: map[string]string{}, OpenWrt: file.OpenWrt || platform.OpenWrt()}
	if in.stockErr = err; err == nil {
		in.stock, in.stockPath = file.Stock, file.Path
		in.clientsErr = in.checkConfig(&file, r, set)
	}
	for _, on := range r.BSSes {
		bss, _ := file.BSS(on.Name)
		in.server.SocketDirs[on.Name] = cmp.Or(set.HostapdSocketDir, bss.SocketDir, hostapd.DefaultSocketDir)
	}
	if r.Driver.Untunable != "" {
		return in
	}
	if errors.Is(err, hostapd.ErrSupplicant) {
		in.radioErr, in.stockErr = err, nil
		return in
	}
	in.clientsErr = cmp.Or(in.checkSockets(r), in.clientsErr)
	if in.clientsErr == nil && in.radioErr == nil {
		_, in.clientsErr = a.levers.checkAir(r, &in.server)
	}
	in.queueErr = a.levers.probeQueues(r.BSSes[0])
	return in
}

func (s *System) readConfig(r nl80211.Radio, path string) (hostapd.Config, error) {
	if path == "" {
		return s.FindConfig(r.BSSes[0].Name)
	}
	file, err := hostapd.ReadConfig(path)
	if _, ok := errors.AsType[*os.PathError](err); ok {
		return file, fmt.Errorf("cannot read the stock values: %w; check hostapd_config, and that this user may read the file", err)
	}
	if err != nil {
		return file, err
	}
	// hostapd's -i supplies the first interface.
	names := InterfaceNames(r)
	unlisted := slices.IndexFunc(names, func(name string) bool { _, ok := file.BSS(name); return !ok })
	if unlisted >= 0 && file.BSSes[0].Interface == "" {
		file.BSSes[0].Interface = names[unlisted]
	}
	if !slices.ContainsFunc(file.BSSes, func(b hostapd.BSS) bool { return slices.Contains(names, b.Interface) }) {
		return file, fmt.Errorf("%s does not configure %s: check hostapd_config, and give each radio its own", path, names[0])
	}
	return file, nil
}

func checkRadio(r nl80211.Radio) error {
	switch {
	case r.Driver.Untunable != "":
		return errors.New(r.Driver.Untunable)
	case r.FreqMHz == 0:
		return errors.New("the AP is not on the air, or is a multi-link AP, which cannot be tuned: " + platform.StartWiFi() + ", or turn multi-link operation off")
	}
	return nil
}

func (in *inspection) checkConfig(file *hostapd.Config, r nl80211.Radio, set config.Settings) error {
	for _, on := range r.BSSes {
		switch bss, ok := file.BSS(on.Name); {
		case !ok:
			return fmt.Errorf("%s is on this radio but not in %s: name a file that lists all of its networks with hostapd_config", on.Name, file.Path)
		case !bss.WMM:
			return fmt.Errorf("WMM is off on %s, so its clients cannot be given a window: %s", on.Name,
				platform.Either("set wmm_enabled=1 in "+file.Path, "remove wmm=0 from its section in `uci show wireless`"))
		}
	}
	if in.server.First = file.BSSes[0].Interface; !slices.Contains(InterfaceNames(r), in.server.First) {
		return fmt.Errorf("%s, whose queues the radio takes, is off the air: start it, or make another network the first", in.server.First)
	}
	if file.MUEDCA && !set.AllowMUEDCA {
		return errors.New("MU EDCA gives triggered 802.11ax clients a window of their own, and allow_mu_edca is off: to tune anyway, " + platform.Set("allow_mu_edca", "true"))
	}
	if file.MUEDCA {
		in.caveats = append(in.caveats, "MU EDCA is on: an 802.11ax client that the AP has just triggered uses that window for a while, and not the tuned one. "+
			"Tuning may gain less, and stays only if it is measured to pay")
	}
	return nil
}

func (in *inspection) checkSockets(r nl80211.Radio) error {
	sockets := in.server.sockets(r)
	for _, socket := range sockets {
		serving, err := socket.Serving()
		if err != nil {
			return err
		}
		if !serving {
			return fmt.Errorf("hostapd is not serving on %s: wait for its radar check or its uplink, or run %s",
				filepath.Base(string(socket)), platform.Either("`hostapd_cli enable`", "`wifi up`"))
		}
	}
	if len(sockets) == 1 {
		return nil
	}
	sure, _, err := sockets[0].UpdatesEveryBSS()
	if err == nil && !sure {
		in.caveats = append(in.caveats, "some recent hostapds do not tell the clients of a second BSS about a change. "+
			"The first change shows whether this one does; if not, it is undone and the radio is declined")
	}
	return err
}
