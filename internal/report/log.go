package report

import (
	"fmt"
	"io"
	"time"

	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/systemd"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// A Logger writes sentences for people, and adds fields when it writes JSON.
type Logger struct {
	zap  *zap.Logger
	json bool
	// radio is the interface that the lines are about, if any.
	radio string
}

func NewLogger(out io.Writer, asJSON bool) Logger {
	cfg := zapcore.EncoderConfig{
		TimeKey: "time", LevelKey: "level", MessageKey: "message", ConsoleSeparator: " ",
		EncodeTime: zapcore.RFC3339TimeEncoder, EncodeLevel: zapcore.LowercaseLevelEncoder,
	}
	encoder := zapcore.NewJSONEncoder(cfg)
	if !asJSON {
		cfg.EncodeTime = zapcore.TimeEncoderOfLayout(time.DateTime)
		if systemd.LogsToJournal() {
			cfg.TimeKey = ""
		}
		encoder = zapcore.NewConsoleEncoder(cfg)
	}
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(out)), zap.InfoLevel)
	return Logger{zap: zap.New(core), json: asJSON}
}

func (l Logger) write(level zapcore.Level, message string, fields []zap.Field) {
	if l.radio != "" {
		message, fields = l.radio+": "+message, append(fields, zap.String("interface", l.radio))
	}
	if !l.json {
		fields = nil
	}
	l.zap.Log(level, plain.Text(message), fields...)
}

func (l Logger) Info(message string, fields ...zap.Field) { l.write(zap.InfoLevel, message, fields) }

func (l Logger) Warn(message string) { l.write(zap.WarnLevel, message, nil) }

// A Condition is a fault that may last. It is logged when it starts, changes and ends.
type Condition struct{ Last string }

func (c *Condition) Report(log Logger, err error, cured string) {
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

// decisionFields are a decision's parts, under the keys that a trace uses.
func decisionFields(event string, d *radio.Decision) []zap.Field {
	fields := []zap.Field{zap.String("event", event), zap.Reflect("clients", d.Clients), zap.Reflect("ap", d.AP), zap.String("reason", d.Reason)}
	if d.Estimate != nil {
		fields = append(fields, zap.Reflect("estimate", d.Estimate),
			zap.Float64p("measured_mbps", d.MeasuredMbps), zap.Reflect("predicted_mbps", d.PredictedMbps))
	}
	return fields
}

// Describe returns a decision as one line for people.
func Describe(d *radio.Decision) string {
	e := d.Estimate
	if e == nil {
		return fmt.Sprintf("%v; %s", d.Windows, d.Reason)
	}
	return fmt.Sprintf("n %.1f, SNR %.0f dB, mu %.1f, tau_T %.0f, tau_F %.0f; measured %.1f Mbit/s, predicted %.1f at stock and %.1f at %v; %s",
		e.Contenders, e.SNRdB, e.Threshold, e.SuccessSlots, e.FailureSlots,
		*d.MeasuredMbps, d.PredictedMbps.Stock, d.PredictedMbps.Chosen, d.Windows, d.Reason)
}
