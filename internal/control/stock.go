package control

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/hostapd"
	"github.com/cwtune/cwtune/nl80211"
)

const (
	// A script writes its file in well under settleTime, even on a router.
	settleTime = time.Second
	// A file that has lost its end looks just like one whose last lines were deleted
	// on purpose. No rewrite stands still for as long as shortFilePatience.
	shortFilePatience = time.Minute
)

var errSlowFile = errors.New("hostapd's configuration is on a file system that does not answer: name a local copy with hostapd_config")

// A baseline is stock, with the file that gave it and the hostapd that ran on it.
// Older state files leave parts of it empty.
type baseline struct {
	Stock  *hostapd.Parameters `json:"stock"`
	Server *server             `json:"hostapd,omitempty"`
	From   string              `json:"stock_from,omitempty"`
	Extent hostapd.Extent      `json:"extent,omitzero"`
}

// outlived reports whether hostapd has restarted since, which resets the radio.
func (b *baseline) outlived() bool { return b.Server != nil && b.Server.replaced() }

// current reports whether b is whole, and is of the hostapd that runs now.
func (b *baseline) current() bool { return b.Stock != nil && b.Server != nil && !b.outlived() }

// A stockReader reads hostapd's file, and believes it only if hostapd could be
// running it. hostapd itself cannot be asked for its windows.
type stockReader struct {
	system *System
	gate   gate
	// known is from the last file that was believed.
	known baseline
	// modified is the file's last time of change, first seen at seenAt.
	modified, seenAt time.Time
}

// read returns what it could read even with an error.
func (s *stockReader) read(r nl80211.Radio, set config.Settings) (hostapd.Config, error) {
	file, err := s.load(r, set.HostapdConfig)
	if err != nil {
		return file, err
	}
	running := serverOf(&file, r, set)
	if running.Born == 0 && s.known.current() {
		running = *s.known.Server // the line or the setting that names the sockets may be what is wrong
	}
	if err := s.checkWhole(&file, r, set, &running); err != nil {
		return file, err
	}
	if checkWMM(&file, r) == nil {
		extent := file.Extent
		if s.shrank(&file) && file.Stock == *s.known.Stock && !s.settled(&file, shortFilePatience) {
			extent = s.known.Extent // the rest may yet come
		}
		s.known = baseline{Stock: &file.Stock, Server: &running, From: file.Path, Extent: extent}
	}
	return file, nil
}

func (s *stockReader) load(r nl80211.Radio, path string) (hostapd.Config, error) {
	file, err := through(&s.gate, func() (hostapd.Config, error) {
		if path == "" {
			return s.system.FindConfig(r.BSSes[0].Name)
		}
		return readNamed(r, path)
	})
	if errors.Is(err, errBlocked) {
		err = errSlowFile
	}
	if !file.Modified.Equal(s.modified) {
		s.modified, s.seenAt = file.Modified, s.system.Now()
	}
	return file, err
}

func readNamed(r nl80211.Radio, path string) (hostapd.Config, error) {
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

// checkWhole returns an error if the file may be only a part of the operator's.
func (s *stockReader) checkWhole(file *hostapd.Config, r nl80211.Radio, set config.Settings, running *server) error {
	if file.Extent.Settings == 0 {
		return fmt.Errorf("%s is empty, so it is not what hostapd runs on: put the file back", file.Path)
	}
	if startedOn(file, running.Born) {
		return nil
	}
	missing := missingFrom(file, r, running)
	switch {
	case missing != "" && set.HostapdConfig == "": // a named file may be an extract
		return fmt.Errorf("%s lacks %s, so it is not what hostapd runs on: put the file back, or restart hostapd", file.Path, missing)
	case missing == "" && s.known.current() && file.Stock == *s.known.Stock:
		return nil
	case missing != "" || file.Extent.MidLine || s.shrank(file):
		if s.settled(file, shortFilePatience) {
			return nil
		}
	case s.settled(file, settleTime):
		return nil
	default:
		s.system.Sleep(settleTime)
		if again, err := s.load(r, set.HostapdConfig); err == nil && again.Modified.Equal(file.Modified) && again.Extent == file.Extent {
			return nil
		}
	}
	return fmt.Errorf("%s has just changed, and may be cut short: it counts as stock once it has stood for a minute, or hostapd has restarted", file.Path)
}

// startedOn reports whether a hostapd that was born at a time read the file as it is now.
func startedOn(file *hostapd.Config, born int64) bool {
	return file.Modified.Before(time.Unix(0, born))
}

// shrank reports whether the file has lost its end since it was last believed.
func (s *stockReader) shrank(file *hostapd.Config) bool {
	was := s.known.Extent
	return s.known.current() && file.Path == s.known.From && file.Extent.Settings < was.Settings && file.Extent.LastKey != was.LastKey
}

// settled also goes by our own watch, since a router's clock can be set back.
func (s *stockReader) settled(file *hostapd.Config, d time.Duration) bool {
	return max(s.system.since(file.Modified), s.system.since(s.seenAt)) >= d
}

// missingFrom names something that the running hostapd has, and the file lacks.
func missingFrom(file *hostapd.Config, r nl80211.Radio, running *server) string {
	status, _ := running.socket(running.First).Status() // a dry run may not be allowed to ask
	for _, name := range append(InterfaceNames(r), status.Interfaces...) {
		switch bss, ok := file.BSS(name); {
		case !ok:
			return "the network " + name
		case !bss.HasSSID:
			return "the SSID of " + name
		case !bss.HasWPA && running.socket(name).UsesWPA():
			return "the wpa line of " + name
		}
	}
	return ""
}
