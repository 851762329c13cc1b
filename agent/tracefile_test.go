package agent

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const snapshotLine = `{"v":1,"time_ms":1,"interface":"wlan0","stations":[]}` + "\n"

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
