package config

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/nl80211"
)

func TestTheReferenceFileShowsEveryKeyAtItsDefault(t *testing.T) {
	text := regexp.MustCompile(`(?m)^#(\w+ = )`).ReplaceAllString(contents(t, "../../packaging/cwtune.toml"), "$1")
	got, err := parseConfig([]byte(text))
	want := Default()
	want.shared.DryRun, want.shared.Trial = true, true // a fresh install only watches, and then begins with a trial
	if err != nil || got.shared != want.shared {
		t.Errorf("%+v: %v", got, err)
	}
	for key := range want.shared.keys() {
		for _, path := range []string{"../../packaging/cwtune.toml", "../../docs/configuration.md"} {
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
	if s := c.For(nl80211.Radio{BSSes: []nl80211.Interface{{Name: "wlan0"}, {Name: "guest"}}}); s.MaxCW != 63 || s.Model != csma.Capture || !s.DryRun || !s.Enabled {
		t.Errorf("wlan0: %+v", s)
	}
	if s := c.For(Named("wlan1.5")); s.MaxCW != 511 || s.Enabled {
		t.Errorf("wlan1.5: %+v", s)
	}
	if at := c.shared.MetricsListen; at != "127.0.0.1:9754" {
		t.Errorf("metrics on %s", at)
	}
}

func TestMistakesNameTheLineAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"dryrun = true":                              "line 2: unknown key \"dryrun\": did you mean dry_run?",
		"colour = 1":                                 "line 2: unknown key \"colour\": the keys are",
		"[interfaces.wlan0]":                         "line 2: unknown table",
		"[interface.wlan0]\nmaxcw = 63":              "line 3: unknown key \"maxcw\": did you mean max_cw?",
		"[interface.wlan0]\ninterval = \"1s\"":       "line 3: interval applies to every radio",
		"[interface.wlan0.5]\nmax_cw = 63":           `line 2: an interface name with a dot needs quotes: write [interface."wlan0.5"]`,
		"interface = \"wlan0\"":                      "line 2: settings for one radio",
		"[interface]\nmax_cw = 63":                   "line 3: settings for one radio",
		"dry_run = \"yep\"":                          "line 2: dry_run: \"yep\" is neither",
		"dry_run = True":                             "line 2: `dry_run = True` cannot be read: write `dry_run = true`",
		"dry_run = no # for now":                     "line 2: `dry_run = no` cannot be read: write `dry_run = false`",
		"Max-CW 63":                                  "line 2: `Max-CW 63` cannot be read: write `max_cw = 63`",
		"goal = balanced":                            "line 2: `goal = balanced` cannot be read: write `goal = \"balanced\"`",
		"goal = best":                                "line 2: `goal = best` cannot be read: write key = value",
		"[interface.‘wlan0’]":                        "line 2: `[interface.‘wlan0’]` has curly quotes, as word processors make them: write `[interface.\"wlan0\"]`",
		"config cwtune main\noption goal ‘balanced’": "section main, option goal: \"‘balanced’\" is in curly quotes",
		"config cwtune main\nmax_cw = 63":            "line 3 is not UCI: `max_cw = 63` cannot be read: write `option max_cw '63'`",
		"max_cw = 100":                               "line 2: max_cw: \"100\" is not a window",
		"[interface.wlan0]\n\nmax_cw = 2047":         "line 4: max_cw: \"2047\" is not a window",
		"interval = 1":                               "line 2: interval: \"1\" is not a time",
		"interval = 1s":                              "line 2: `interval = 1s` cannot be read: write `interval = \"1s\"`",
		"model = “capture”":                          "line 2: `model = “capture”` has curly quotes, as word processors make them: write `model = \"capture\"`",
		"model = \"colision\"":                       "line 2: model: unknown model",
		"stock_ap = \"63/15\"":                       "line 2: stock_ap: \"63/15\" is not a pair",
		"metrics_listen = \"localhost\"":             "line 2: metrics_listen: \"localhost\" is not an address",
		"max_cw = 63\nmax_cw = 31":                   "line 3: key max_cw is already defined",
		"dry_run: true":                              "line 2: `dry_run: true` cannot be read: write `dry_run = true`",
		"record = true":                              "line 2: record: true is not a path",
		"interface.wlan0 = { max_cw = 5 }":           "line 2: max_cw: \"5\" is not",
		"max_cw = {}":                                "line 2: max_cw",
		"[model]":                                    "line 2: unknown table",
		"interval.Duration = 0":                      "line 2: unknown table",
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
		if s := c.For(Named("wlan0")); !s.MaxCW.Legal() || !s.Stock.Legal() || s.Stock.AP.Min == 0 || s.Model.Validate() != nil || s.Interval <= 0 {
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

func parseConfig(text []byte) (*Config, error) { return parse(text, wireless) }

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"1 s": time.Second, "2 Seconds": 2 * time.Second, "1sec": time.Second, "500 ms": 500 * time.Millisecond, "1 min": time.Minute,
		"250 milliseconds": 250 * time.Millisecond, "1m 30s": 90 * time.Second, "2 hrs": 2 * time.Hour, "1 5s": 0, "1": 0, "s": 0,
	} {
		if got, err := ParseTime(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: %v: %v", text, got, err)
		}
	}
	for _, text := range []string{`"yes"`, `"On"`, "1", `"TRUE"`} {
		if c, err := parseConfig([]byte("dry_run = " + text)); err != nil || !c.shared.DryRun {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestHugeInputGetsAShortRefusal(t *testing.T) {
	long := strings.Repeat("x", 100_000)
	for _, text := range []string{
		strings.Repeat("k=1\n", 110_000), "a = {" + strings.Repeat("k=1,", 110_000), "a = " + strings.Repeat("[", 500_000),
		long + " = 1", "max_cw = \"" + long + "\"", "[" + long + "]", long + "=1\n" + long + "=2", "model = \"" + long + "\"",
	} {
		if _, err := parseConfig([]byte(text)); err == nil || len(err.Error()) > 500 {
			t.Errorf("%.20s: %.600v", text, err)
		}
	}
}

func TestTheLineAndTheHistoryAsPeopleTypeThem(t *testing.T) {
	const refused = "refused"
	for _, c := range []struct {
		parse      func(string) (string, error)
		text, want string
	}{
		{parseLineHost, "AUTO", Auto}, {parseLineHost, "true", Auto}, {parseLineHost, "off", ""}, {parseLineHost, "0", ""}, {parseLineHost, "", ""},
		{parseLineHost, "one.example", "one.example"}, {parseLineHost, "[2001:db8::1]", "2001:db8::1"}, {parseLineHost, "192.0.2.1", "192.0.2.1"},
		{parseLineHost, "192.0.2", refused}, {parseLineHost, "192.0.2.1:53", refused}, {parseLineHost, "https://one.example", refused}, {parseLineHost, "a b", refused},
		{parseHistoryDir, "auto", Auto}, {parseHistoryDir, "off", ""}, {parseHistoryDir, "/mnt/usb/my history", "/mnt/usb/my history"},
		{parseHistoryDir, "history", refused}, {parseHistoryDir, "true", refused},
	} {
		got, err := c.parse(c.text)
		if err != nil {
			got = refused
		}
		if got != c.want {
			t.Errorf("%q is %q, want %q", c.text, got, c.want)
		}
	}
}
