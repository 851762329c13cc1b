package radio

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/cwtune/cwtune/internal/text"
)

// maxLineBytes bounds one snapshot. The 2007 stations that 802.11 allows take under 1 MiB.
const maxLineBytes = 8 << 20

// maxLineValues bounds it too, since a station of three bytes takes 150 in memory.
const maxLineValues = 250_000

// maxNameBytes is far more than the 15 that Linux allows an interface.
const maxNameBytes = 256

// ErrCutShort marks a trace that ends in the middle of a snapshot.
var ErrCutShort = errors.New("the trace ends in the middle of a snapshot")

// A TraceReader reads snapshots from JSON Lines. It never reads ahead of the
// line that it returns, so a simulator can wait for each answer.
type TraceReader struct {
	lines  *bufio.Scanner
	number int
	// terminated says whether the last line had a line ending.
	terminated bool
}

// NewTraceReader reads from r, which may be UTF-8, or UTF-16 with a byte-order mark.
func NewTraceReader(r io.Reader) *TraceReader {
	t := &TraceReader{lines: bufio.NewScanner(text.NewReader(r))}
	t.lines.Buffer(nil, maxLineBytes)
	t.lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := bufio.ScanLines(data, atEOF)
		if advance > 0 {
			t.terminated = data[advance-1] == '\n'
		}
		return advance, line, err
	})
	return t
}

// Next returns the next snapshot, or io.EOF after the last.
func (t *TraceReader) Next() (*Snapshot, error) {
	for t.lines.Scan() {
		t.number++
		line := bytes.TrimSpace(t.lines.Bytes())
		if len(line) == 0 {
			continue
		}
		snapshot, err := parseSnapshot(line)
		if err != nil {
			if !t.terminated && isPrefix(line) {
				err = ErrCutShort
			}
			return nil, fmt.Errorf("line %d: %w", t.number, err)
		}
		return snapshot, nil
	}
	switch err := t.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than 8 MiB: a trace has one snapshot per line", t.number+1)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("line %d: %w", t.number+1, ErrCutShort)
	case err != nil:
		return nil, err
	}
	return nil, io.EOF
}

// isPrefix reports whether more text could make line a JSON object.
func isPrefix(line []byte) bool {
	var value json.RawMessage
	return line[0] == '{' && errors.Is(json.NewDecoder(bytes.NewReader(line)).Decode(&value), io.ErrUnexpectedEOF)
}

func parseSnapshot(line []byte) (*Snapshot, error) {
	if bytes.Count(line, []byte(",")) > maxLineValues {
		return nil, fmt.Errorf("more than %d values, where the stations of a radio have 60000 at most: check that it is a trace", maxLineValues)
	}
	// The outer field tells a missing time from a time of zero.
	var parsed struct {
		Snapshot
		TimeMS *int64 `json:"time_ms"`
	}
	if err := json.Unmarshal(line, &parsed); err != nil {
		return nil, explainJSON(line, err)
	}
	s := &parsed.Snapshot
	missing := func(key string) error {
		return fmt.Errorf("%q is missing: a snapshot needs v, time_ms, interface and stations, and a station needs mac", key)
	}
	switch {
	case s.Version == 0:
		return nil, missing("v")
	case s.Version != FormatVersion:
		return nil, fmt.Errorf("the format is version %d, and this cwtune reads version %d: upgrade it", s.Version, FormatVersion)
	case parsed.TimeMS == nil:
		return nil, missing("time_ms")
	case s.Interface == "":
		return nil, missing("interface")
	case len(s.Interface) > maxNameBytes:
		return nil, fmt.Errorf("the interface %s is longer than %d bytes: check that it is a trace", text.Quote(s.Interface), maxNameBytes)
	case s.Stations == nil:
		return nil, missing("stations")
	}
	s.TimeMS = *parsed.TimeMS
	for i := range s.Stations {
		if s.Stations[i].MAC == "" {
			return nil, missing("mac")
		}
	}
	for _, w := range []*Windows{s.InForce, s.Stock} {
		if w != nil && (!w.Legal() || w.AP.Min == 0) {
			return nil, fmt.Errorf("the windows (%v) are not legal: give clients and ap, each with cwmin ≤ cwmax, both of the form 2^k − 1, and any txop_us a multiple of 32", w)
		}
	}
	if !s.MinCWMax.Legal() {
		return nil, fmt.Errorf("min_cwmax is %d: give a window of the form 2^k − 1", s.MinCWMax)
	}
	return s, nil
}

func explainJSON(line []byte, err error) error {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		field := bytes.TrimPrefix([]byte(mismatch.Field), []byte("Snapshot."))
		return fmt.Errorf("%q cannot be the JSON %s: counters are unsigned whole numbers, see docs/traces.md", field, text.Clip(mismatch.Value, 60))
	}
	if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
		return errors.New("it is not text: save it as UTF-8 or, if it is compressed, unpack it. Only a file whose name ends in .gz is unpacked")
	}
	if bytes.IndexByte(line, '\r') >= 0 {
		return errors.New("lines end in a bare carriage return: save the trace with LF or CRLF line endings")
	}
	return fmt.Errorf("not a snapshot (%w): a trace has one JSON object per line, as `cwtune run --record` writes it", err)
}
