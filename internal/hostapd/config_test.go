package hostapd

import (
	"strings"
	"testing"

	"github.com/cwtune/cwtune/radio"
	"github.com/google/go-cmp/cmp"
)

const sample = `# wmm_ac_be_cwmin=9
interface=wlan0
ctrl_interface=/run/hostapd
ieee80211n=1
wpa_passphrase=hunter2=secret
wme_ac_be_cwmin=5
wmm_ac_be_cwmax=7
wmm_ac_be_cwmax=9
wmm_ac_be_txop_limit=20
wmm_ac_vo_cwmin=2
tx_queue_data2_cwmax=127
tx_queue_data2_aifs=4
tx_queue_data2_burst=2.0
tx_queue_data3_cwmin=31
bss=wlan0-1
wmm_enabled=0
`

func TestParseConfig(t *testing.T) {
	want := Config{Stock: Defaults(), BSSes: []BSS{{Interface: "wlan0", SocketDir: "/run/hostapd", WMM: true}, {Interface: "wlan0-1"}}}
	want.Stock.Clients.BestEffort = radio.Window{Min: 31, Max: 511, TXOPLimit: 640}
	want.Stock.AP.BestEffort = radio.Queue{Window: radio.Window{Min: 15, Max: 127}, AIFS: 4, TXOP: 63}
	want.Stock.AP.Background.Min, want.Extent = 31, Extent{Settings: 15, LastKey: "wmm_enabled"}
	for _, text := range []string{sample, strings.NewReplacer("=", " = ", "\n", " \t\n\n  ").Replace(sample)} {
		got, err := parseConfig("", text)
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Error(diff, err)
		}
	}
}

func TestRecommendedLinesReadBack(t *testing.T) {
	w := radio.Windows{Clients: radio.Window{Min: 255, Max: 255, TXOPLimit: 1504}, AP: radio.Window{Min: 63, Max: 255, TXOPLimit: 4096}}
	lines := Defaults().LinesFor(w)
	got, err := parseConfig("", strings.Join(lines, "\n"))
	if diff := cmp.Diff(Defaults().With(w), got.Stock); diff != "" || err != nil || len(lines) != 8 || got.Stock.Windows() != w || got.Stock.AP.Background.Min != 63 {
		t.Error(diff, err)
	}
}

func TestMUEDCA(t *testing.T) {
	for text, want := range map[string]bool{
		"ieee80211ax=1\nhe_mu_edca_ac_be_ecwmin=9": true,
		"ieee80211ax=1\nhe_mu_edca_ac_be_ecwmin=0": false,
		"he_mu_edca_ac_be_ecwmin=9":                false,
	} {
		if got, _ := parseConfig("", text); got.MUEDCA != want {
			t.Errorf("%q: %v", text, got.MUEDCA)
		}
	}
}

func TestTheExtentHoldsNoStrayText(t *testing.T) {
	for text, want := range map[string]Extent{
		"": {}, "# a=1\n": {}, "a=1\nb=2\n# end": {2, "b", false}, "a=1\nb=": {2, "b", true}, "a=1\nwmm": {1, "a", true},
		"a=1\nhunter2\nMy Secret=x\n": {1, "a", false},
	} {
		if got, _ := parseConfig("", text); got.Extent != want {
			t.Errorf("%q: %+v", text, got.Extent)
		}
	}
}

func TestBadValuesNameTheLineAndNoSecret(t *testing.T) {
	for text, want := range map[string]string{
		"\nwmm_ac_be_cwmin=wpa_passphrase=hunter2": "line 2: wmm_ac_be_cwmin must be an exponent",
		"tx_queue_data2_cwmin=20":                  "line 1: tx_queue_data2_cwmin must be a window",
		"tx_queue_data3_burst=-1":                  "line 1: tx_queue_data3_burst must be a time",
		"wmm_ac_bk_cwmin=11":                       "wmm_ac_bk_cwmin exceeds wmm_ac_bk_cwmax",
	} {
		if _, err := parseConfig("f", text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		c, err := parseConfig("", text)
		if s := c.Stock; err == nil && (!s.Windows().Legal() || !s.Clients.Background.Legal() || !s.AP.Background.Legal() || s.AP.BestEffort.Min == 0) {
			t.Errorf("accepted %+v", s)
		}
	})
}
