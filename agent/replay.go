package agent

import (
	"errors"
	"fmt"
	"io"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/radio"
)

// mostInterfaces bounds the memory that a trace can claim. Real ones have a handful.
const mostInterfaces = 256

// Replay decides on each snapshot of a trace in turn, and hands over each decision
// before it reads on. Every interface in the trace is followed on its own.
func Replay(trace io.Reader, cfg *Config, decided func(radio.Decision) error) error {
	reader := radio.NewTraceReader(trace)
	pipelines := map[string]*pipeline{}
	for {
		snapshot, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		p := pipelines[snapshot.Interface]
		if p == nil {
			if len(pipelines) == mostInterfaces {
				return fmt.Errorf("the trace has more than %d interfaces: split it", mostInterfaces)
			}
			p = &pipeline{}
			pipelines[snapshot.Interface] = p
		}
		d, _ := p.decide(snapshot, cfg.inner().For(config.Named(snapshot.Interface)))
		if err := decided(d); err != nil {
			return err
		}
	}
}
