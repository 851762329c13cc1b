package config

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/csma"
)

func TestTheReferenceFileShowsEveryKeyAtItsDefault(t *testing.T) {
	text := regexp.MustCompile(`(?m)^#(\w+ = )`).ReplaceAllString(contents(t, "../../packaging/cwtune.toml"), "$1")
	got, err := parseConfig([]byte(text))
	want := Default()
	want.shared.DryRun = true // a fresh install only watches
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v: %v", got, err)
	}
	for key := range want.shared.keys() {
		for _, path := range []string{"../../packaging/cwtune.toml", "../../docs/configuration.md", "../../packaging/openwrt/init"} {
			if !strings.Contains(contents(t, path), key) {
				t.Errorf("%s lacks %s", path, key)
			}
		}
	}
}

func TestFlagsOutrankInterfacesWhichOutrankTheRest(t *testing.T) {
	c, err := parseConfig([]byte(`
max_cw = 511
model = "capture"
metrics_listen = ":9754"
[interface.guest]
max_cw = 63
dry_run = false
[interface."wlan1.5"]
enabled = false
`))
	if err == nil {
		err = c.Override("dry-run", "true")
	}
	if err != nil {
		t.Fatal(err)
	}
	if s := c.SettingsFor("wlan0", "guest"); s.MaxCW != 63 || s.Model != csma.Capture || !s.DryRun || !s.Enabled {
		t.Errorf("wlan0: %+v", s)
	}
	if s := c.SettingsFor("wlan1.5"); s.MaxCW != 511 || s.Enabled {
		t.Errorf("wlan1.5: %+v", s)
	}
	if at := c.shared.MetricsListen; at != "127.0.0.1:9754" {
		t.Errorf("metrics on %s", at)
	}
}

func TestMistakesNameTheLineAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"dryrun = true":                        "line 2: unknown key \"dryrun\": did you mean dry_run?",
		"colour = 1":                           "line 2: unknown key \"colour\": the keys are",
		"[interfaces.wlan0]":                   "line 2: unknown table",
		"[interface.wlan0]\nmaxcw = 63":        "line 3: unknown key \"maxcw\": did you mean max_cw?",
		"[interface.wlan0]\ninterval = \"1s\"": "line 3: interval applies to every radio",
		"[interface.wlan0.5]\nmax_cw = 63":     `line 2: an interface name with a dot needs quotes: write [interface."wlan0.5"]`,
		"interface = \"wlan0\"":                "line 2: settings for one radio",
		"[interface]\nmax_cw = 63":             "line 3: settings for one radio",
		"dry_run = \"yes\"":                    "line 2: dry_run: \"yes\" is neither",
		"dry_run = True":                       "line 2: ",
		"max_cw = 100":                         "line 2: max_cw: \"100\" is not a window",
		"[interface.wlan0]\n\nmax_cw = 2047":   "line 4: max_cw: \"2047\" is not a window",
		"interval = 1":                         "line 2: interval: \"1\" is not a time",
		"interval = 1s":                        "line 2: ",
		"model = “capture”":                    "line 2: ",
		"model = \"colision\"":                 "line 2: model: unknown model",
		"stock_ap = \"63/15\"":                 "line 2: stock_ap: \"63/15\" is not a pair",
		"metrics_listen = \"localhost\"":       "line 2: metrics_listen: \"localhost\" is not an address",
		"max_cw = 63\nmax_cw = 31":             "line 3: key max_cw is already defined",
		"dry_run: true":                        "line 2: ",
		"record = true":                        "line 2: record: true is not a path",
		"interface.wlan0 = { max_cw = 5 }":     "line 2: max_cw: \"5\" is not",
		"max_cw = {}":                          "line 2: max_cw",
		"[model]":                              "line 2: unknown table",
		"interval.Duration = 0":                "line 2: unknown table",
	} {
		if _, err := parseConfig([]byte("# settings\n" + text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: %v\nwant %s", text, err, want)
		}
	}
}

func FuzzSettings(f *testing.F) {
	f.Add("max_cw = 63\ninterval = \"2s\"\n[interface.wlan0]\nmodel = \"capture\"\nstock_ap = \"7/15\"")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := parseConfig([]byte(text))
		if err != nil {
			return
		}
		if s := c.SettingsFor("wlan0"); !s.MaxCW.Legal() || !s.Stock.Legal() || s.Stock.AP.Min == 0 || s.Model.Validate() != nil || s.Interval <= 0 {
			t.Errorf("accepted %+v", s)
		}
	})
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
