package radio_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/radio"
	"github.com/google/go-cmp/cmp"
)

const line = `{"v":1,"time_ms":0,"interface":"wlan0","later":[1],"stations":[{"mac":"a","rx_bytes":18446744073709551615,"tx_bytes":0}]}`

func TestTraceReader(t *testing.T) {
	want := &radio.Snapshot{Version: 1, Interface: "wlan0",
		Stations: []radio.Station{{MAC: "a", RxBytes: new(uint64(math.MaxUint64)), TxBytes: new(uint64(0))}}}
	for _, text := range []string{line, line + "\n", "\ufeff\r\n  " + line + " \r\n\r\n", "\xff\xfe" + strings.Join(strings.Split(line+"\n", ""), "\x00") + "\x00"} {
		reader := radio.NewTraceReader(strings.NewReader(text))
		got, err := reader.Next()
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("%q: %s %v", text, diff, err)
		}
		if _, err := reader.Next(); !errors.Is(err, io.EOF) {
			t.Errorf("%q: at the end, %v", text, err)
		}
	}
}

func secondError(second string) error {
	reader := radio.NewTraceReader(strings.NewReader(line + "\n" + second))
	_, _ = reader.Next()
	_, err := reader.Next()
	return err
}

func TestEveryCutIsRecognised(t *testing.T) {
	for length := 1; length < len(line); length++ {
		if err := secondError(line[:length]); !errors.Is(err, radio.ErrCutShort) {
			t.Errorf("cut at %d: %v", length, err)
		}
	}
}

func TestBadLines(t *testing.T) {
	for text, want := range map[string]string{
		line[:30] + "\n" + line:                               "not a snapshot",
		"{\x00}\x00":                                          "save it as UTF-8",
		"time,bytes":                                          "not a snapshot",
		line + "\r" + line:                                    "carriage return",
		strings.Repeat("x", 8<<20+1):                          "longer than 8 MiB",
		strings.Replace(line, `"v":1`, `"v":2`, 1):            "upgrade",
		strings.Replace(line, `"time_ms"`, `"t"`, 1):          `"time_ms" is missing`,
		strings.Replace(line, `"stations"`, `"s"`, 1):         `"stations" is missing`,
		strings.Replace(line, `"mac"`, `"m"`, 1):              `"mac" is missing`,
		strings.Replace(line, `_bytes":0`, `_bytes":-1`, 1):   `"stations.tx_bytes" cannot be`,
		strings.Replace(line, `"later":[1]`, `"stock":{}`, 1): "not legal",
	} {
		if err := secondError(text); err == nil || !strings.HasPrefix(err.Error(), "line 2") || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q: %v", want, err)
		}
	}
}

func FuzzTrace(f *testing.F) {
	f.Add([]byte(line))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := radio.NewTraceReader(bytes.NewReader(data)).Next()
		if err != nil {
			return
		}
		written, err := json.Marshal(first)
		if err != nil {
			t.Fatal(err)
		}
		second, err := radio.NewTraceReader(bytes.NewReader(written)).Next()
		if diff := cmp.Diff(first, second); diff != "" || err != nil {
			t.Error(diff, err)
		}
	})
}
