//go:build browser

package agent

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/config"
)

// luciForm stands in for LuCI's form and uci modules. As there, a box is saved every time, an empty
// field is removed every time, and any other is saved if it has changed. A section whose name begins with cfg has none in the file.
const luciForm = `
const _ = text => text, view = { extend: members => members }, fields = [];
const uci = {
	sections: (_, type) => Object.keys(saved).filter(id => !type || saved[id].type === type).map(id => ({ '.name': id, '.type': saved[id].type, '.anonymous': id.startsWith('cfg'), ...saved[id] })),
	get: (_, id, name) => (name ? saved[id]?.[name] : saved[id]) ?? null, add: (_, type, id) => { saved[id] = { type }; },
	set: (_, id, name, value) => { saved[id][name] = value; }, unset: (_, id, name) => { delete saved[id][name]; },
};
const section = (kind, name) => ({ option(widget, option) {
	const o = { option, widget, offered: [], value: value => o.offered.push(value), validate: () => true, remove: id => uci.unset('', id, option),
		load: id => uci.get('', id, option), write: (id, value) => uci.set('', id, option, value) };
	for (const id of kind === 'named' ? [name] : uci.sections('', name).map(s => s['.name'])) fields.push({ id, o });
	return o;
} });
const form = { Flag: 'box', NamedSection: 'named', Map: function () { return { section, render() {} }; } };
const before = JSON.stringify(saved);
(() => { SCRIPT })().render();
const result = { shown: {}, offered: {}, refused: {} };
for (const { id, o } of fields) {
	result.shown[id + '.' + o.option] = o.load(id) ?? o.default ?? '';
	result.offered[o.option] = o.offered;
}
for (const { id, o } of fields) {
	const key = id + '.' + o.option, value = typed[key] ?? result.shown[key], verdict = o.validate(id, value);
	if (verdict !== true) result.refused[key] = verdict;
	else if (value === '') o.remove(id);
	else if (o.widget === 'box' || value !== result.shown[key]) o.write(id, value);
}
result.changed = JSON.stringify(saved) !== before;
result.uci = Object.entries(saved).map(([id, { type, ...options }]) =>
	['config ' + type + (id.startsWith('cfg') ? '' : ' ' + id), ...Object.entries(options).map(([name, value]) => 'option ' + name + " '" + value + "'")].join('\n')).join('\n');
return JSON.stringify(result);`

type savedForm struct {
	Shown, Refused map[string]string
	Offered        map[string][]string
	UCI            string
	Changed        bool
	cfg            *config.Config
	mistake        error
}

// saveForm opens the form on some sections, types into it, and saves. Both are JavaScript objects.
func (b browser) saveForm(sections, typed string) (f savedForm) {
	b.t.Helper()
	script := strings.Replace(luciForm, "SCRIPT", contents(b.t, "../packaging/luci/settings.js"), 1)
	if err := json.Unmarshal([]byte(b.eval(fmt.Sprintf("((saved, typed) => {%s})(%s, %s)", script, sections, typed))), &f); err != nil {
		b.t.Fatal(err)
	}
	path := filepath.Join(b.t.TempDir(), "cwtune")
	write(b.t, path, f.UCI)
	f.cfg, f.mistake = config.Salvage(path)
	return f
}

func TestThePageOfSettingsRefusesWhatTheServiceWould(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	values := b.saveForm("{}", "{}").Offered
	values["max_cw"] = append(values["max_cw"], "100", "0", "2047", "x")
	values["metrics_listen"] = []string{":9754", "9754", "0.0.0.0:80", "[::1]:1", "localhost", "a:99999", "::1"}
	values["peer_address"] = []string{"ap1 ap2:9", "192.0.2.1, 2001:db8::1", "[fe80::1%br-lan]:9", "fe80::1%br-lan", ":9", "9", "a/b", "a:b", "ap:70000"}
	values["peer_listen"] = []string{":9", "9", "192.0.2.1", "a b"}
	values["peer_key_file"] = []string{"/etc/cwtune.key", "true"}
	values["line_host"] = []string{"auto", "off", "0", "one.example", "192.0.2.1", "2001:db8::1", "[2001:db8::1]", "192.0.2", "host:80", "http://host"}
	values["history_dir"] = []string{"/mnt/usb", "auto", "off", "usb", "1"}
	for key, each := range values {
		for _, value := range each {
			refused := b.saveForm("{}", fmt.Sprintf("{'main.%s': %q}", key, value)).Refused["main."+key]
			kept := b.saveForm(fmt.Sprintf("{main: {type: 'cwtune', %s: %q}}", key, value), "{}")
			if (refused == "") != (kept.mistake == nil) || len(kept.Refused) > 0 || len(kept.cfg.Warnings(nil)) > 0 {
				t.Errorf("%s %q: the form says %q, and once it is saved %v; the service says %v", key, value, refused, kept.Refused, kept.mistake)
			}
		}
	}
}

func TestThePageOfSettingsNeverShowsOffWhileARadioIsTuned(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	tuned := func(f savedForm) string {
		s0, s1 := f.cfg.For(config.Named("wlan0")), f.cfg.For(config.Named("wlan1"))
		return fmt.Sprint(s0.Enabled && !s0.DryRun, s1.Enabled && !s1.DryRun)
	}
	for key, off := range map[string]string{"dry_run": "1", "enabled": "0"} {
		words := map[string][2]string{"1": {"yes", "off"}, "0": {"false", "on"}}[off]
		for _, kind := range []string{"interface", "cwtune"} {
			sections := fmt.Sprintf("{main: {type: 'cwtune', max_cw: '100', %[1]s: %[2]q}, wlan1: {type: %[4]q, %[1]s: %[3]q}}", key, words[0], words[1], kind)
			if f := b.saveForm(sections, "{}"); f.Shown["main."+key] == off || tuned(f) != "false true" {
				t.Errorf("%s, saved untouched: shown as %s; tuned: %s", sections, f.Shown["main."+key], tuned(f))
			}
			if f := b.saveForm(sections, fmt.Sprintf("{'main.%s': %q}", key, off)); tuned(f) != "false false" || len(f.Refused) > 0 {
				t.Errorf("%s, unticked: %s\n%s", sections, tuned(f), f.UCI)
			}
		}
	}
	if f := b.saveForm("{main: {type: 'cwtune', dry_run: 'maybe'}}", "{}"); f.Shown["main.dry_run"] != "1" || tuned(f) != "false false" {
		t.Errorf("a switch that cannot be read: %+v", f)
	}
	if f := b.saveForm("{main: {type: 'cwtune', dry_run: '1'}}", "{'main.dry_run': '0'}"); tuned(f) != "true true" {
		t.Errorf("ticked: %s", f.UCI)
	}
}

func TestThePageOfSettingsShowsWhatIsInForceAndSavesOnlyWhatWasChanged(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	const unusual = "{type: 'cwtune', probe: '0', allow_mu_edca: 'no', trial: 'on', goal: 'Throughput', max_cw: '255', dry_run: '1', peer_address: ['ap1', 'ap2']}"
	const usual = "{type: 'cwtune', probe: '1', max_cw: '63', dry_run: '0'}"
	for sections, shownIn := range map[string]string{
		"{cfg1: " + unusual + "}": "cfg1", "{main: " + usual + ", cfg1: " + unusual + "}": "main", "{cfg1: " + unusual + ", main: " + usual + "}": "main",
		"{main: {type: 'cwtune'}, radio0: {type: 'radio', goal: 'fast', trial: 'maybe'}}": "main",
		"{main: " + usual + ", settings: {type: 'cwtune', dry_run: '1'}}":                 "main",
	} {
		untouched := b.saveForm(sections, "{}")
		before, switches := *untouched.cfg.Shared(), map[bool]string{true: "1", false: "0"}
		for key, want := range map[string]string{"probe": switches[before.Probe], "allow_mu_edca": switches[before.AllowMUEDCA], "trial": switches[before.Trial], "dry_run": switches[before.DryRun]} {
			if got := untouched.Shown[shownIn+"."+key]; got != want || untouched.Changed {
				t.Errorf("%s: %s is shown as %q, and saved untouched it is\n%s", sections, key, got, untouched.UCI)
			}
		}
		for typed, change := range map[string]func(*config.Settings){
			"line_host': 'far.example": func(s *config.Settings) { s.LineHost = "far.example" },
			"max_cw': '127":            func(s *config.Settings) { s.MaxCW = 127 },
			"max_cw': '":               func(s *config.Settings) { s.MaxCW = 1023 },
			"probe': '1":               func(s *config.Settings) { s.Probe = true },
			"trial': '1":               func(s *config.Settings) { s.Trial = true },
			"dry_run': '0":             func(s *config.Settings) { s.DryRun = false },
		} {
			want := before
			change(&want)
			if f := b.saveForm(sections, "{'"+shownIn+"."+typed+"'}"); *f.cfg.Shared() != want {
				t.Errorf("%s, after '%s':\n%s", sections, typed, f.UCI)
			}
		}
	}
}
