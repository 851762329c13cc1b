package hostapd

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/hostapdtest"
)

const (
	right   = "interface=wlan0\nwmm_ac_be_cwmin=5\n"
	wrong   = "interface=wlan0\n"
	unnamed = "wmm_ac_be_cwmin=5\n"
	found   = "stock 31/1023"
)

// A tree is files by path. A text that starts with -> makes a link, and | a pipe.
type tree map[string]string

// running adds a privileged process, whose root is the folder "root".
func (files tree) running(pid int, commandLine string) tree {
	for name, text := range map[string]string{
		"cmdline": strings.ReplaceAll(commandLine, " ", "\x00") + "\x00", "status": "\nCapEff:\t0000000000001000\n",
		"root": "->ROOT", "cwd": "->ROOT/srv", "net/dev": " wlan0: 0\n wlan1: 0\n",
	} {
		if path := fmt.Sprintf("proc/%d/%s", pid, name); files[path] == "" {
			files[path] = text
		}
	}
	return files
}

func (files tree) find(t *testing.T, usualSockets string) string {
	t.Helper()
	dir := t.TempDir()
	files["root/etc/hostapd/hostapd.conf"], files["root/ap.conf"] = wrong, wrong // look-alikes
	for path, text := range files {
		path = filepath.Join(dir, path)
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if target, ok := strings.CutPrefix(text, "->"); ok {
			err = errors.Join(err, os.Symlink(strings.ReplaceAll(target, "ROOT", dir+"/root"), path))
		} else if text == "|" {
			err = errors.Join(err, syscall.Mkfifo(path, 0o600))
		} else {
			err = errors.Join(err, os.WriteFile(path, []byte(text), 0o600))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	config, err := findConfig(host.ProcFS(dir+"/proc"), usualSockets, "wlan0")
	return fmt.Sprint("stock ", config.Stock.Clients.BestEffort, " ", err)
}

func TestFindConfig(t *testing.T) {
	const declined = "hostapd_config"
	for _, c := range []struct {
		commandLine string
		files       tree
		want        string
	}{
		{"/usr/sbin/hostapd -B -P /ap.conf /srv/a /srv/b", tree{"root/srv/a": "interface=wlan1", "root/srv/b": right}, found},
		{"hostapd /srv/b -Bf/ap.conf -ddP /ap.conf", tree{"root/srv/b": right}, found},
		{"hostapd -- -odd", tree{"root/srv/-odd": right}, found},
		{"wpad hostapd /srv/b", tree{"root/srv/b": right}, found},
		{"hostapd -i wlan0 /srv/b", tree{"root/srv/b": unnamed}, found},
		{"hostapd -iwlan1 wlan0 /ap.conf /srv/b", tree{"root/srv/b": unnamed}, found},
		{"hostapd -i wlan1 -i wlan0 /ap.conf /srv/b", tree{"root/srv/b": unnamed}, found},
		{"hostapd -i wlan1 /ap.conf", tree{}, declined},
		{"hostapd -i wlan1 wlan0 gone /srv/b /ap.conf", tree{"root/srv/b": unnamed}, declined},
		{"hostapd -b phy0 /srv/a -b phy0 /ap.conf", tree{"root/srv/a": "interface=main\n" + unnamed}, found},
		{"hostapd /srv/link", tree{"root/srv/link": "->/srv/dir/../b", "root/srv/dir/x": "", "root/srv/b": right}, found},
		{"hostapd /srv/loop", tree{"root/srv/loop": "->loop"}, declined},

		{"hostapd ap.conf", tree{"root/srv/ap.conf": right, "proc/7/environ": "PWD=/\x00"}, found},
		{"hostapd -B ap.conf", tree{"root/opt/ap.conf": right, "proc/7/environ": "PWD=/opt\x00_=/usr/sbin/hostapd"}, found},
		{"hostapd -B ap.conf", tree{"proc/7/environ": "PWD=/\x00_=/usr/bin/python3"}, declined},
		{"hostapd -B ap.conf", tree{}, declined},

		{"hostapd /dev/stdin", tree{"root/dev/stdin": "->/proc/self/fd/0"}, "pipe"},
		{"hostapd /proc/self/fd/63", tree{}, "pipe"},
		{"hostapd /srv/fifo", tree{"root/srv/fifo": "|"}, "not a regular file"},
		{"hostapd /tmp/gone", tree{}, declined},
		{"hostapd -g /run/global", tree{"root/var/run/hostapd-phy0.conf": wrong}, "at run time"},
		{"/usr/sbin/hostapd -s -g /var/run/hostapd/global", tree{"root/var/run/hostapd-phy0.conf": right, "root/var/run/hostapd-phy0.conf.prev": wrong}, found},
		{"hostapd -g /run/global", tree{"root/etc/openwrt_release": "", "root/var/run/hostapd-wl0.conf": right}, found},
		{"hostapd /srv/b /ap.conf", tree{"root/srv/b": right}, "both configure"},

		{"hostapd /ap.conf", tree{"proc/7/status": "\nCapEff:\t0\n"}, declined},
		{"hostapd /ap.conf", tree{"proc/7/uid_map": "0 1000 1"}, declined},
		{"hostapd /ap.conf", tree{"proc/7/net/unix": "theirs", "proc/self/net/unix": "ours"}, declined},
		{"hostapd_cli /ap.conf", tree{}, declined},
		{"/sbin/wpa_supplicant -u", tree{}, "run by wpa_supplicant"},
	} {
		if got := c.files.running(7, c.commandLine).find(t, t.TempDir()); !strings.Contains(got, c.want) {
			t.Errorf("%s: %s\nwant %s", c.commandLine, got, c.want)
		}
	}
}

func TestTheProcessThatAnswersIsTheOneThatServes(t *testing.T) {
	sockets := hostapdtest.Start(t, "wlan0").Dir
	files := tree{"root/srv/b": right}.running(7, "hostapd /ap.conf").running(os.Getpid(), "renamed /srv/b")
	if got := files.find(t, sockets); !strings.Contains(got, found) {
		t.Error(got)
	}
}
