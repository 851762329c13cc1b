package agent

import (
	"fmt"
	"io"
	"slices"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
)

// A logger writes sentences for people, and adds fields when it writes JSON. It
// never waits for whoever reads them.
type logger struct {
	zap   *zap.Logger
	json  bool
	spool *Spool
	// radio is the interface that the lines are about, if any.
	radio string
}

// newLogger writes to out, or to syslog if the settings ask for that and it answers.
func newLogger(out io.Writer, s config.ProcessSettings) logger {
	layout := zapcore.EncoderConfig{
		TimeKey: "time", LevelKey: "level", MessageKey: "message", ConsoleSeparator: " ",
		EncodeTime: zapcore.RFC3339TimeEncoder, EncodeLevel: zapcore.LowercaseLevelEncoder,
	}
	sinks, stamped := levelledSinks(out, s.Syslog)
	encoder := zapcore.NewJSONEncoder(layout)
	if !s.LogJSON {
		layout.EncodeTime = zapcore.TimeEncoderOfLayout(time.DateTime)
		if stamped {
			layout.TimeKey, layout.LevelKey = "", ""
		}
		encoder = zapcore.NewConsoleEncoder(layout)
	}
	var cores []zapcore.Core
	l := logger{json: s.LogJSON, spool: &Spool{}}
	for level, sink := range sinks {
		cores = append(cores, zapcore.NewCore(encoder, zapcore.AddSync(l.spool.For(sink.Write)), zap.LevelEnablerFunc(func(of zapcore.Level) bool { return of == level })))
	}
	l.zap = zap.New(zapcore.NewTee(cores...))
	l.spool.Lost = func(count int) {
		l.Warn(fmt.Sprintf("%d lines of this log were lost, because nothing was reading it", count))
	}
	return l
}

// about returns a logger whose lines are about an interface.
func (l logger) about(name string) logger {
	l.radio = name
	return l
}

// Flush gives the last lines a moment to be read.
func (l logger) Flush() { l.spool.Flush() }

func (l logger) write(level zapcore.Level, message string, fields []zap.Field) {
	if l.radio != "" {
		message, fields = l.radio+": "+message, append(fields, zap.String("interface", text.Plain(l.radio)))
	}
	if !l.json {
		fields = nil
	}
	l.zap.Log(level, text.Message(message), fields...)
}

// Info logs what happened.
func (l logger) Info(message string, fields ...zap.Field) { l.write(zap.InfoLevel, message, fields) }

// Warn logs what is wrong.
func (l logger) Warn(message string) { l.write(zap.WarnLevel, message, nil) }

// A condition is a fault that may last. It is logged when it starts, changes and ends.
type condition struct{ Last string }

// Report logs err if it is new, and cured once it has gone.
func (c *condition) Report(log logger, err error, cured string) {
	var now string
	if err != nil {
		now = err.Error()
	}
	switch {
	case now == c.Last:
	case err != nil:
		log.Warn(now)
	case cured != "":
		log.Info(cured)
	}
	c.Last = now
}

// conditions are several things that may last. Each is logged when it starts.
type conditions struct{ Last []string }

// Report logs those that are new.
func (c *conditions) Report(log func(string), now []string) {
	for _, condition := range now {
		if !slices.Contains(c.Last, condition) {
			log(condition)
		}
	}
	c.Last = now
}

// decisionFields are a decision's parts, under the keys that a trace uses.
func decisionFields(event string, d *radio.Decision) []zap.Field {
	fields := []zap.Field{zap.String("event", event), zap.Reflect("clients", d.Clients), zap.Reflect("ap", d.AP), zap.String("reason", text.Plain(d.Reason))}
	if d.Estimate != nil {
		fields = append(fields, zap.Reflect("estimate", d.Estimate), zap.Float64("w_opt", report.OptimalWindow(d.Estimate)),
			zap.Float64p("measured_mbps", d.MeasuredMbps), zap.Reflect("predicted_mbps", d.PredictedMbps))
	}
	return fields
}
