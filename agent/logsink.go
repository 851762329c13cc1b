package agent

import (
	"io"
	"log/syslog"

	"github.com/cwtune/cwtune/systemd"
	"go.uber.org/zap/zapcore"
)

// A sink takes one line at a time.
type sink func(line string) error

func (s sink) Write(line []byte) (int, error) { return len(line), s(string(line)) }

// levelledSinks returns where each level goes, and whether the receiver adds the
// time and the level itself.
func levelledSinks(out io.Writer, toSyslog bool) (sinks map[zapcore.Level]sink, stamped bool) {
	if toSyslog {
		if w, err := syslog.New(syslog.LOG_DAEMON, "cwtune"); err == nil {
			return map[zapcore.Level]sink{zapcore.InfoLevel: w.Info, zapcore.WarnLevel: w.Warning}, true
		}
	}
	stamped = systemd.LogsToJournal()
	// The journal reads a level from the start of a line: see sd-daemon(3).
	withLevel := func(prefix string) sink {
		if !stamped {
			prefix = ""
		}
		return func(line string) error {
			_, err := io.WriteString(out, prefix+line)
			return err
		}
	}
	return map[zapcore.Level]sink{zapcore.InfoLevel: withLevel("<6>"), zapcore.WarnLevel: withLevel("<4>")}, stamped
}
