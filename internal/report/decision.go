package report

import (
	"fmt"

	"github.com/cwtune/cwtune/radio"
)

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
