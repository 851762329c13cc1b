package config

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/nl80211"
)

func wireless() []section {
	sections, _ := parseUCI(`config wifi-device 'radio0'
	option path 'platform/soc/18000000.wifi+1'
	option band '5g'
config wifi-device 'seven'
	option phy 'wl0'
	option radio '2'
	option band '6g'
`)
	return sections
}

func TestUCISectionsNameRadios(t *testing.T) {
	c, err := parse([]byte(`# settings
package cwtune
config cwtune 'main'
	option record '/tmp/it'\''s "a" #1' # a remark
config radio 'radio0'
	option max_cw 31
config interface
	option ifname "seven"
	option max_cw 63
config interface 'radio3'
	option max_cw 127
config interface
	option ifname 'phy9-ap0'
	option interval '2s'
`), wireless)
	if err != nil || c.shared.Record != `/tmp/it's "a" #1` {
		t.Fatalf("%+v: %v", c, err)
	}
	named := func(name string, r nl80211.Radio) nl80211.Radio {
		r.BSSes = Named(name).BSSes
		return r
	}
	radios := []nl80211.Radio{
		named("phy0-ap0", nl80211.Radio{Path: "platform/soc/18000000.wifi", FreqMHz: 2412}),
		named("phy1-ap0", nl80211.Radio{Index: 1, Path: "platform/soc/18000000.wifi+1", FreqMHz: 5180}),
		named("wl0.1-ap0", nl80211.Radio{Index: 2, Name: "wl0", FreqMHz: 5180}),
		named("wl0.2-ap0", nl80211.Radio{Index: 2, Name: "wl0", FreqMHz: 5955}),
		named("home", nl80211.Radio{Index: 2, Name: "wl0", FreqMHz: 5975}),
		named("phy3-ap0", nl80211.Radio{Index: 3}),
	}
	printed, err := parse([]byte(c.TOML()), nil)
	for _, c := range []*Config{c, printed} {
		var caps []int
		for _, r := range radios {
			caps = append(caps, int(c.For(r).MaxCW))
		}
		if want := []int{1023, 31, 1023, 63, 63, 127}; err != nil || !slices.Equal(caps, want) || c.shared != printed.shared {
			t.Errorf("%v, want %v: %v", caps, want, err)
		}
	}
	if w := c.Warnings(radios); len(w) != 2 || !strings.Contains(w[0], "ignoring section ") || !strings.Contains(w[1], `no such interface as "phy9-ap0"`) {
		t.Errorf("%q", w)
	}
}

func TestAMistakeSparesTheOtherLines(t *testing.T) {
	for _, text := range []string{
		"max_cw = 100\nstate_dir = \"/x\"\n[interface.wlan0]\nhostapd_config = \"/f\"",
		"max_cw = = 1\nstate_dir = \"/x\"\n[interface.wlan0]\nhostapd_config = \"/f\"\n[interfce.wlan1\nstate_dir = \"/y\"",
		"config cwtune main\noption max_cw '100\noption state_dir /x\nconfig interface wlan0\noption hostapd_config /f",
	} {
		c, err := parse([]byte(text), wireless)
		if s := c.For(Named("wlan0")); err == nil || s.StateDir != "/x" || s.HostapdConfig != "/f" || s.MaxCW != 1023 {
			t.Errorf("%q: %+v: %v", text, s, err)
		}
	}
}

func TestTheServiceStopsOnlyIfNoRadioIsEnabled(t *testing.T) {
	const off = "config cwtune main\noption enabled 0\n"
	for text, want := range map[string]bool{off: false, off + "config radio radio0\noption enabled 1": true, "config cwtune main": true} {
		if c, err := parse([]byte(text), wireless); err != nil || c.AnyEnabled() != want {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestASectionWithNoNameIsForEveryRadio(t *testing.T) {
	const main = "config cwtune 'main'\n"
	for text, tuned := range map[string]bool{
		"config cwtune\noption max_cw '63'":                                               true,
		"config cwtune\noption max_cw 63\noption enabled 0":                               false,
		"config cwtune\noption max_cw 63\noption dry_run 1\n" + main + "option dry_run 0": false,
		main + "option dry_run 1\nconfig cwtune\noption max_cw 63\noption dry_run 0":      false,
	} {
		c, err := parseConfig([]byte(text))
		if w := c.Faults(); err != nil || c.For(Named("wlan0")).MaxCW != 63 || tunes(c, Named("wlan0")) != tuned || len(w) != 1 || !strings.Contains(w[0], "config cwtune 'main'") {
			t.Errorf("%q: %+v, %q: %v", text, c.For(Named("wlan0")), w, err)
		}
	}
}

func TestSettingsForNoInterfaceSaySoUntilItComes(t *testing.T) {
	for text, cure := range map[string]string{
		"config cwtune 'global'\noption max_cw 63": "config cwtune 'main'", "[interface.global]\nmax_cw = 63": "above the first table",
	} {
		c, err := parseConfig([]byte(text))
		for _, radios := range [][]nl80211.Radio{nil, {Named("wlan0")}} {
			if w := c.Warnings(radios); err != nil || len(w) != 1 || !strings.Contains(w[0], `no such interface as "global"`) || !strings.Contains(w[0], cure) {
				t.Errorf("%q with %d radios: %q: %v", text, len(radios), w, err)
			}
		}
		if later := Named("global"); c.For(later).MaxCW != 63 || len(c.Warnings([]nl80211.Radio{later})) > 0 {
			t.Errorf("%q does not reach an interface that comes later", text)
		}
	}
}

// The service reads what `uci export` prints, and the commands read the file.
func TestAMistakeIsNamedAlikeInTheFileAndInItsExport(t *testing.T) {
	for options, want := range map[string]string{
		"config cwtune 'main'\n# why\n option max_cw '100'":                      "section main, option max_cw: ",
		"config cwtune 'main'\nconfig cwtune\n# why\n option max_cw '100'":       "section @cwtune[1], option max_cw: ",
		"config radio 'radio0'\n# why\n option max_cv '127'":                     "ignoring section radio0, option max_cv: ",
		"config cwtune 'main'\n# why\n option dryrun '1'":                        "section main, option dryrun may be meant",
		"config cwtune 'main'\nconfig cwtune 'global'\n# why\n option dry_run 1": "section global turns tuning off",
	} {
		var said [2]string
		for i, text := range []string{options, "package cwtune\n\n\n" + strings.Replace(options, "# why\n", "", 1)} {
			c, err := parse([]byte(text), func() []section { return nil })
			said[i] = fmt.Sprint(err, c.Faults())
		}
		if said[0] != said[1] || !strings.Contains(said[0], want) {
			t.Errorf("%q: %q", options, said)
		}
	}
}
