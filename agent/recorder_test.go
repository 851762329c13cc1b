package agent

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/radio"
)

const snapshotLine = `{"v":1,"time_ms":1,"interface":"wlan0","stations":[]}` + "\n"

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestATraceIsBounded(t *testing.T) {
	file := traceFile{path: filepath.Join(t.TempDir(), "trace"), limit: int64(3*len(snapshotLine) + 5)}
	defer file.close()
	for range 100 {
		if err := file.append([]byte(snapshotLine)); err != nil {
			t.Fatal(err)
		}
	}
	files, _ := filepath.Glob(file.path + "*")
	if len(files) != 2 || contents(t, file.path) != snapshotLine || contents(t, file.path+".1") != strings.Repeat(snapshotLine, 3) {
		t.Errorf("files: %v", files)
	}
}

func TestRecordingOverAnExistingFile(t *testing.T) {
	for before, want := range map[string]string{
		snapshotLine:                    snapshotLine + snapshotLine,
		snapshotLine + snapshotLine[:9]: snapshotLine + snapshotLine,
		snapshotLine[:3]:                snapshotLine,
		strings.TrimSpace(snapshotLine): snapshotLine + snapshotLine,
		"interface=wlan0":               "interface=wlan0",
	} {
		file := traceFile{path: filepath.Join(t.TempDir(), "trace"), limit: 1 << 20}
		if err := os.WriteFile(file.path, []byte(before), 0o600); err != nil {
			t.Fatal(err)
		}
		err := file.append([]byte(snapshotLine))
		file.close()
		if got := contents(t, file.path); got != want || (err != nil) != (before == want) {
			t.Errorf("%q became %q: %v", before, got, err)
		}
	}
}

func TestARecordingHidesAddressesAndReplaysTheSame(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace")
	r, err := newRecorder(processSettings{record: path, recordBytes: 1 << 20}, newLogger(io.Discard, false))
	if err != nil {
		t.Fatal(err)
	}
	trace := ns3Trace(t)
	for _, s := range trace {
		r.queue <- s
	}
	close(r.queue)
	<-r.done

	recorded, want := contents(t, path), decideAll(trace)
	if strings.Contains(recorded, trace[0].Stations[0].MAC) {
		t.Error("a real address was recorded")
	}
	err = Replay(bytes.NewBufferString(recorded), DefaultConfig(), func(d radio.Decision) error {
		if Describe(&d) != Describe(&want[0]) {
			t.Errorf("got %s\nwant %s", Describe(&d), Describe(&want[0]))
		}
		want = want[1:]
		return nil
	})
	if err != nil || len(want) > 0 {
		t.Errorf("%d decisions are missing: %v", len(want), err)
	}
}
