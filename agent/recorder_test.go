package agent

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
)

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestARecordingHidesAddressesAndReplaysTheSame(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace")
	r, err := newRecorder(config.ProcessSettings{Record: path, RecordBytes: 1 << 20}, newLogger(io.Discard, config.ProcessSettings{}))
	if err != nil {
		t.Fatal(err)
	}
	trace := ns3Trace(t)
	for i, s := range trace {
		// The recorder drops what it cannot keep up with.
		for r.Record(s); strings.Count(contents(t, path), "\n") <= i; {
			time.Sleep(time.Millisecond)
		}
	}
	r.Close()

	recorded, want := contents(t, path), decideAll(trace)
	if strings.Contains(recorded, trace[0].Stations[0].MAC) {
		t.Error("a real address was recorded")
	}
	err = replay(bytes.NewBufferString(recorded), func(d radio.Decision) error {
		if report.Describe(&d) != report.Describe(&want[0]) {
			t.Errorf("got %s\nwant %s", report.Describe(&d), report.Describe(&want[0]))
		}
		want = want[1:]
		return nil
	})
	if err != nil || len(want) > 0 {
		t.Errorf("%d decisions are missing: %v", len(want), err)
	}
}

func replay(trace io.Reader, decided func(radio.Decision) error) error {
	return pipeline.Replay(trace, config.Default(), func(s *pipeline.Step) error { return decided(s.Decision) })
}
