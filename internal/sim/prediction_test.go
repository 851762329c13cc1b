package sim_test

import (
	"math"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

func TestADryRunPredictsTheGainWithinTenPoints(t *testing.T) {
	protected := with(uploading(12, 65, 28), func(g *sim.Group) { g.RTS = true })
	for name, groups := range map[string][]sim.Group{
		"uploads": {uploading(24, 65, 28)}, "with RTS/CTS": {protected}, "those, cut short for calls": {protected, calling(3)},
	} {
		for _, survey := range []bool{true, false} {
			channel := sim.New(sim.Config{Groups: groups})
			var p pipeline.Pipeline
			var last radio.Decision
			var stock, chosen float64
			for second := range 30 {
				snapshot, _ := channel.Read()
				if !survey {
					snapshot.Survey = nil
				}
				last = p.Decide(snapshot, config.DefaultSettings()).Decision
				if channel.Run(time.Second); second >= 10 {
					stock, chosen = stock+last.PredictedMbps.Stock, chosen+last.PredictedMbps.Chosen
				}
			}
			before := channel.Run(20 * time.Second)
			if err := channel.Apply(last.Windows); err != nil {
				t.Fatal(err)
			}
			after := channel.Run(20 * time.Second)
			predicted, measured := chosen/stock-1, (after.Up+after.Down)/(before.Up+before.Down)-1
			if t.Logf("%s, survey %t: %+.0f%% predicted, %+.0f%% measured", name, survey, 100*predicted, 100*measured); math.Abs(predicted-measured) > 0.1 {
				t.Error("that is too far out")
			}
		}
	}
}
