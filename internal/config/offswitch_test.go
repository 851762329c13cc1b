package config

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/nl80211"
	"pgregory.net/rapid"
)

// Properties repeat, unless -rapid.seed asks for another seed.
var _ = flag.Set("rapid.seed", "80211")

func tunes(c *Config, r nl80211.Radio) bool { return c.For(r).Enabled && !c.For(r).DryRun }

func TestWhatLooksLikeAnOffSwitchGivesADryRun(t *testing.T) {
	const main = "config cwtune 'main'\n"
	const wlan0 = "\nconfig interface wlan0\noption dry_run 0"
	for text, wantDry := range map[string]bool{
		"dry_run = True": true, "dryrun = true": true, "dry-run = true": true, "Dry Run: yes": true, "dry_run = \"yep\"": true, "dry_run": true,
		"enable = false": true, "disabled = true": true, "enabled = nope": true, "max_cw = 63 dry_run = true": true, "[dry_run]": true,
		"dry_run = true\ndry_run = false": true, "[interfce.wlan0]\nenabled = false": true, "interface.wlan0 = { max_cw = 5, dry_run = true }": true,
		"dry_run = True\n[interface.wlan0]\ndry_run = false": true, "dry_run = “true”": true, "dry_run = \"\xe9\"": true,
		main + "option dry_run=1" + wlan0: true, main + "option dry_run = 1": true, main + "option dry_run": true, main + "option dry_run '1": true,
		main + "dry_run 1": true, main + "option disabled 1": true, main + "option enabled 'of'": true, main + "option tune 0": true,
		"config radio\noption dry_run 1": true, "config cwtune settings\noption dry_run 1": true,

		"max_cw = 100": false, "max_cw = = 1 # dry_run": false, "dry_run = false\nmax_cw = 100": false, "colour = 1": false,
		main + "option remark 'enabled in May'": false, main + "option dry_run 0\noption max_cw 100": false, "config cwtune\noption dry_run 0": false,
		"config interface guest\noption dry_run 1": false, "config cwtune wlan1\noption enabled 0": false, "config radio seven\noption enabled 0": false,
	} {
		c, _ := parseConfig([]byte(text))
		copied, err := parseConfig([]byte(c.TOML()))
		warned := strings.Contains(strings.Join(c.Warnings(nil), ""), "this is a dry run")
		if err != nil || tunes(c, Named("wlan0")) == wantDry || tunes(copied, Named("wlan0")) == wantDry || warned != wantDry {
			t.Errorf("%q: %+v; %q; %v", text, c.For(Named("wlan0")), c.Warnings(nil), err)
		}
	}
}

func TestOnlyACommentMayBeInLatin1(t *testing.T) {
	for _, text := range []string{"# r\xe9glages\nmax_cw = 63 # \xe0 voir\n", "config cwtune main # r\xe9glages\noption max_cw 63"} {
		if c, err := parseConfig([]byte(text)); err != nil || c.shared.MaxCW != 63 || c.shared.DryRun {
			t.Errorf("%q: %v", text, err)
		}
	}
	for _, text := range []string{"record = \"/tmp/\xe9\"", "max_cw\xa0= 63", "[interface.\"\xe9\"]\nmax_cw = 63"} {
		if _, err := parseConfig([]byte(text)); err == nil || !strings.Contains(err.Error(), "UTF-8") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAFileThatIsNotTextTurnsTuningOff(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cwtune.toml")
	if err := os.WriteFile(path, []byte("dry_run = true\n\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Load(path)
	if refusal, ok := errors.AsType[*Refusal](err); !ok || tunes(Default().SwitchedOffBy(refusal.Rest), Named("wlan0")) {
		t.Error(err)
	}
}

func drawSwitches(t *rapid.T, maxCW int) *Config {
	text := fmt.Sprintln("max_cw =", maxCW)
	for _, heading := range []string{"", "[radio.radio0]", "[radio.radio1]", "[interface.wlan0]", "[interface.wlan1]"} {
		text += heading + "\n"
		for _, key := range []string{"dry_run", "enabled"} {
			if value := rapid.SampledFrom([]string{"", "", "", "true", "false"}).Draw(t, heading+key); value != "" {
				text += fmt.Sprintln(key, "=", value)
			}
		}
	}
	c, _ := parseConfig([]byte(text))
	return c
}

func TestARefusedFileOnlyEverTurnsRadiosOff(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		old, refused := drawSwitches(t, 63), drawSwitches(t, 100)
		before := old.TOML()
		merged := old.SwitchedOffBy(refused)
		copied, err := parseConfig([]byte(merged.TOML()))
		if err != nil || old.TOML() != before {
			t.Fatalf("the old settings were changed, or: %v", err)
		}
		for index := range 2 {
			r := Named(fmt.Sprint("wlan", index))
			r.Index = index
			switch got := merged.For(r); {
			case got != copied.For(r) || got.MaxCW != 63:
				t.Fatalf("%+v, and in the copy %+v", got, copied.For(r))
			case !got.DryRun && (old.For(r).DryRun || refused.For(r).DryRun), got.Enabled && (!old.For(r).Enabled || !refused.For(r).Enabled):
				t.Fatalf("wlan%d stays on:\n%s", index, merged.TOML())
			}
		}
	})
}

func TestOneRadiosOffSwitchSparesTheOthers(t *testing.T) {
	old, _ := parseConfig([]byte("dry_run = true\n[interface.wlan0]\ndry_run = false\n[interface.wlan1]\ndry_run = false"))
	refused, _ := parseConfig([]byte("max_cw = 100\ndry_run = true\n[interface.wlan0]\ndry_run = false\n[interface.wlan1]\ndry_run = true"))
	if merged := old.SwitchedOffBy(refused); !tunes(merged, Named("wlan0")) || tunes(merged, Named("wlan1")) {
		t.Error(merged.TOML())
	}
}
