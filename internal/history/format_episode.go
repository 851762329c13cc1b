package history

import (
	"unique"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// An episode has figures and no sentences, so that each release words it in its own way.
type episode struct {
	when.Span
	Cause     lag.Cause   `json:"cause"`
	Count     int         `json:"count"`
	LateTrips int         `json:"late_round_trips,omitempty"`
	Devices   []member    `json:"devices"`
	Figures   lag.Figures `json:"figures"`
	Logged    bool        `json:"logged,omitempty"`
}

type member struct {
	radio.Identity
	Span       when.Span `json:"span"`
	Seconds    float32   `json:"late_s"`
	Identified bool      `json:"identified,omitempty"`
}

func episodeOf(e *lag.Episode) *episode {
	saved := &episode{Span: e.Span, Cause: e.Cause, Count: e.Count, LateTrips: e.LateTrips, Figures: e.Figures, Logged: e.Logged}
	for _, m := range e.Members {
		saved.Devices = append(saved.Devices, member{m.Device.Value(), m.Span, m.Seconds, m.Identified})
	}
	return saved
}

func (e *episode) restored() lag.Episode {
	restored := lag.Episode{Span: e.Span, Cause: e.Cause, Count: e.Count, LateTrips: e.LateTrips, Figures: e.Figures, Logged: e.Logged}
	for _, m := range e.Devices {
		restored.Members = append(restored.Members, lag.Member{Span: m.Span, Device: unique.Make(m.Identity), Seconds: m.Seconds, Identified: m.Identified})
	}
	return restored
}
