package estimator

import (
	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// A Crowd counts a site's stations by what they ask for. The counts are estimates, and need not be whole.
type Crowd struct {
	// Uploads and Downloads always have a frame waiting.
	Uploads, Downloads float64
	// Acknowledged is the share of those that are answered with small packets, as TCP is.
	Acknowledged float64
	// Light stations ask for less than their share, and Streams of them have a steady real-time stream.
	Light, Streams float64
	// APs counts this radio and its partners.
	APs float64
}

// describeCrowd follows the accessModel's fit.
func describeCrowd(e *Estimate, sums *radio.Load, backlogged bool) {
	count := func(n float64) float64 { return min(n, csma.MaxNodes) }
	e.Crowd = Crowd{
		Acknowledged: min(1, sums.Answered/max(1e-9, sums.Uploads+sums.Downloads)),
		Streams:      sums.Streams, APs: float64(1 + e.Site.Partners),
	}
	if sums.LightUp > 0 && sums.LightDown > 0 {
		e.Crowd.Light = count(sums.Light)
	}
	if backlogged {
		e.Crowd.Uploads, e.Crowd.Downloads = count(sums.Uploads), count(sums.Downloads)
	}
	// Acknowledgements alone never keep the AP busy once it wins more often than a client.
	e.APContends = e.Crowd.Downloads > 0 || (e.APContends && e.Crowd.Acknowledged == 0)
}
