//go:build vm

// Package vmtest runs cwtune on a real kernel: Debian's, in QEMU, with
// mac80211_hwsim, hostapd and wpa_supplicant. The guest has no network card.
package vmtest

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

var kernel = flag.String("kernel", "linux-image-amd64", "the Debian `package` of the guest's kernel")

func run(t testing.TB, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOARCH=amd64")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

// guest runs a script from testdata, with the files in the folder at hand.
// Its clock counts instructions, so a busy host cannot stall it.
func guest(t testing.TB, script, files string, stations int, options ...string) string {
	t.Helper()
	run(t, "cp", "testdata/lib.sh", "testdata/medium.sh", files)
	output := run(t, "./hwsim-vm", append(options, "-i", "-k", *kernel, "-t", "3600", "-n", strconv.Itoa(stations),
		"-f", files, "-o", t.ArtifactDir(), filepath.Join("testdata", script))...)
	if !strings.Contains(output, "ok: ") {
		t.Error("the script checked nothing")
	}
	t.Log("\n" + output)
	return output
}

func withBinary(t *testing.T) string {
	t.Helper()
	t.Parallel()
	return binaries(t)
}

func binaries(t testing.TB) string {
	t.Helper()
	files := t.TempDir()
	run(t, "go", "build", "-trimpath", "-o", files, "../cmd/cwtune", "./standin", "./medium")
	run(t, "cp", "-R", "../packaging/openwrt", "../packaging/luci", files)
	return files
}

func TestPackageUnderSystemd(t *testing.T) {
	t.Parallel()
	files := t.TempDir()
	for name, version := range map[string]string{"old.deb": "0.0.1", "new.deb": "0.0.2"} {
		dist := t.TempDir()
		run(t, "../packaging/build", "-v", version, "-o", dist, "amd64")
		run(t, "cp", filepath.Join(dist, "cwtune_"+version+"_amd64.deb"), filepath.Join(files, name))
	}
	guest(t, "package.sh", files, 8, "-s")
}

func BenchmarkResidentMemory(b *testing.B) {
	files := b.TempDir()
	run(b, "go", "build", "-trimpath", "-tags", "nethttpomithttp2", "-ldflags=-s -w", "-o", files, "../cmd/cwtune", "./standin")
	run(b, "cp", "../systemd/cwtune.service", files)
	run(b, "go", "test", "../bench", "-run", "^$", "-bench", "WriteFullWeeks", "-weeks", filepath.Join(files, "weeks"))
	for b.Loop() {
		output := guest(b, "footprint.sh", files, 0)
		for name, budget := range map[string]float64{"alone": 18, "weeks": 20, "weeks-reported": 24, "site": 20} {
			_, figure, _ := strings.Cut(output, name+" kB:")
			var kB float64
			if _, err := fmt.Sscan(figure, &kB); err != nil || kB*1024/1e6 > budget {
				b.Errorf("%s: %.0f kB resident, against a budget of %g MB: %v", name, kB, budget, err)
			}
			b.ReportMetric(kB*1024/1e6, "MB-"+name)
		}
	}
}

func TestVerify(t *testing.T) { guest(t, "verify.sh", withBinary(t), 9) }

func BenchmarkVerifyThirtyDevices(b *testing.B) {
	for b.Loop() {
		guest(b, "verify.sh", binaries(b), 30)
	}
}

func TestProbes(t *testing.T) {
	files := withBinary(t)
	run(t, "cp", "../systemd/cwtune.service", "../packaging/cwtune.toml", files)
	guest(t, "probes.sh", files, 5, "-s")
}

func TestTuning(t *testing.T)        { guest(t, "tuning.sh", withBinary(t), 8) }
func TestHostapdFaults(t *testing.T) { guest(t, "hostapd.sh", withBinary(t), 2) }
func TestCrashes(t *testing.T)       { guest(t, "crash.sh", withBinary(t), 2) }
func TestOffMeansOff(t *testing.T)   { guest(t, "off.sh", withBinary(t), 1) }
func TestLayouts(t *testing.T)       { guest(t, "layouts.sh", withBinary(t), 3) }
func TestGuestNetworks(t *testing.T) { guest(t, "guests.sh", withBinary(t), 3) }
func TestStarts(t *testing.T)        { guest(t, "starts.sh", withBinary(t), 1) }
func TestOpenWrtSetUp(t *testing.T)  { guest(t, "openwrt.sh", withBinary(t), 8) }
func TestCalls(t *testing.T)         { guest(t, "calls.sh", withBinary(t), 11) }
func TestSite(t *testing.T)          { guest(t, "site.sh", withBinary(t), 9) }
