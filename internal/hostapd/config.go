// Package hostapd sets the windows that hostapd advertises to clients, through its
// control socket, and reads their stock values from its configuration file.
package hostapd

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// A BSS is one network in a configuration file.
type BSS struct {
	Interface string
	// SocketDir is empty if the file gives the BSS no control socket.
	SocketDir string
	WMM       bool
	// HasSSID and HasWPA tell a whole file from one that is cut short.
	HasSSID, HasWPA bool
}

// A Config is what cwtune needs of one radio's file. It holds no secrets.
type Config struct {
	Path  string
	Stock Parameters
	BSSes []BSS
	// MUEDCA says that triggered 802.11ax clients get windows of their own.
	MUEDCA bool
	// OpenWrt says that OpenWrt's scripts wrote the file, for their patched hostapd.
	OpenWrt bool
	// MultiLink says that one of the networks is part of a multi-link AP.
	MultiLink bool

	Extent   Extent
	Modified time.Time
}

// An Extent says how far a file goes, so that one which has lost its end can be told.
type Extent struct {
	Settings int    `json:"settings"`
	LastKey  string `json:"last_key"`
	// MidLine says that the last setting has no line feed after it.
	MidLine bool `json:"mid_line,omitempty"`
}

// BSS returns the network on an interface.
func (c *Config) BSS(interfaceName string) (BSS, bool) {
	i := slices.IndexFunc(c.BSSes, func(b BSS) bool { return b.Interface == interfaceName })
	if i < 0 {
		return BSS{}, false
	}
	return c.BSSes[i], true
}

// ReadConfig reads a hostapd.conf. After an error in a value it still returns the
// networks, so that the caller can tell whose file it is.
func ReadConfig(path string) (Config, error) {
	content, err := text.ReadRegular(path)
	if err != nil {
		return Config{}, err
	}
	config, err := parseConfig(path, string(content))
	// After the read, so that a write during it shows.
	if info, statErr := os.Stat(path); statErr == nil {
		config.Modified = info.ModTime()
	}
	return config, err
}

// parser holds the state between lines.
type parser struct {
	Config
	wmmGiven       map[int]bool // by BSS
	ht, he, muEDCA bool
}

func parseConfig(path, text string) (Config, error) {
	p := parser{Config: Config{Path: path, Stock: Defaults(), BSSes: []BSS{{}}}, wmmGiven: map[int]bool{}}
	var firstErr error
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		key, value, assigns := strings.Cut(line, "=")
		key = strings.TrimSpace(key)
		if key == "" || key[0] == '#' {
			continue
		}
		p.Extent.MidLine = i == len(lines)-1
		if assigns && isKey(key) {
			p.Extent.Settings, p.Extent.LastKey = p.Extent.Settings+1, key
		}
		// The error holds no value, in case a passphrase has run into the line.
		if err := p.set(key, strings.TrimSpace(value)); err != nil && firstErr == nil {
			firstErr = fmt.Errorf("%s, line %d: %s %w", path, i+1, key, err)
		}
	}
	for i := range p.BSSes {
		if !p.wmmGiven[i] {
			p.BSSes[i].WMM = p.ht || p.he
		}
	}
	p.MUEDCA = p.he && p.muEDCA

	for _, w := range []struct {
		keys string
		radio.Window
	}{
		{"wmm_ac_be", p.Stock.Clients.BestEffort}, {"wmm_ac_bk", p.Stock.Clients.Background},
		{"tx_queue_data2", p.Stock.AP.BestEffort.Window}, {"tx_queue_data3", p.Stock.AP.Background.Window},
	} {
		if w.Min > w.Max && firstErr == nil {
			firstErr = fmt.Errorf("%[1]s: %[2]s_cwmin exceeds %[2]s_cwmax: lower the first or raise the second", path, w.keys)
		}
	}
	return p.Config, firstErr
}

// isKey keeps stray text, which could be a secret, out of a Config.
func isKey(word string) bool {
	return len(word) <= 64 && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
}

func (p *parser) set(key, value string) error {
	if rest, ok := strings.CutPrefix(key, "wme_"); ok {
		key = "wmm_" + rest
	}
	last := len(p.BSSes) - 1
	number, isNumber := leadingNumber(value)
	switch {
	case key == "interface":
		p.BSSes[0].Interface = value
	case key == "bss":
		p.BSSes = append(p.BSSes, BSS{Interface: value})
	case key == "ctrl_interface":
		p.BSSes[last].SocketDir = value
	case key == "ssid", key == "ssid2":
		p.BSSes[last].HasSSID = true
	case key == "wpa":
		p.BSSes[last].HasWPA = number != 0
	case key == "mld_ap":
		p.MultiLink = p.MultiLink || number != 0
	case key == "wmm_enabled":
		p.BSSes[last].WMM, p.wmmGiven[last] = number != 0, true
	case key == "ieee80211n":
		p.ht = number != 0
	case key == "ieee80211ax":
		p.he = number != 0
	case strings.HasPrefix(key, "he_mu_edca_"):
		p.muEDCA = p.muEDCA || number != 0
	default:
		if !isNumber {
			number = -1
		}
		return p.setStock(key, number)
	}
	return nil
}

func (p *parser) setStock(key string, number float64) error {
	split := strings.LastIndexByte(key, '_') + 1
	switch group, field := key[:split], key[split:]; group {
	case "wmm_ac_be_txop_":
		if number < 0 || number > math.MaxUint16 {
			return errors.New("must be a number of 32 µs units from 0 to 65535, such as 94")
		}
		p.Stock.Clients.BestEffort.TXOPLimit = radio.Micros(number) * radio.TXOPUnit
	case "wmm_ac_be_":
		return setExponent(&p.Stock.Clients.BestEffort, field, number)
	case "wmm_ac_bk_":
		return setExponent(&p.Stock.Clients.Background, field, number)
	case "tx_queue_data2_":
		return setQueue(&p.Stock.AP.BestEffort, field, number)
	case "tx_queue_data3_":
		return setQueue(&p.Stock.AP.Background, field, number)
	}
	return nil
}

// end returns the end of w that field names, if any.
func end(w *radio.Window, field string) *radio.CW {
	return map[string]*radio.CW{"cwmin": &w.Min, "cwmax": &w.Max}[field]
}

func setExponent(w *radio.Window, field string, number float64) error {
	cw := end(w, field)
	if cw == nil {
		return nil
	}
	if number < 0 || number >= 16 {
		return errors.New("must be an exponent from 0 to 15, such as 4 for a window of 15")
	}
	*cw = radio.Exponent(number).CW()
	return nil
}

func setQueue(q *radio.Queue, field string, number float64) error {
	switch cw := end(&q.Window, field); {
	case cw != nil:
		if number < 1 || number > math.MaxInt16 || !radio.CW(number).Legal() {
			return errors.New("must be a window of the form 2^k − 1, such as 15")
		}
		*cw = radio.CW(number)
	case field == "aifs":
		if number < 0 || number > math.MaxUint8 {
			return errors.New("must be a number of slots from 0 to 255")
		}
		q.AIFS = uint8(number)
	case field == "burst":
		if number < 0 || number > 2000 {
			return errors.New("must be a time from 0 to 2000 ms, such as 2.0")
		}
		// hostapd keeps tenths of a millisecond, and rounds them to units of 32 µs.
		tenths := int(number*10 + 1e-6)
		q.TXOP = uint16((tenths*100 + 16) / 32)
	}
	return nil
}

// leadingNumber ignores what follows a number, as hostapd's atoi does.
func leadingNumber(value string) (float64, bool) {
	rest := strings.TrimLeft(value, "+-0123456789.")
	number, err := strconv.ParseFloat(value[:len(value)-len(rest)], 64)
	return number, err == nil
}
