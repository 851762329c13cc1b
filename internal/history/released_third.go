package history

import (
	"bytes"
	"fmt"

	"github.com/cwtune/cwtune/internal/lag"
)

// A thirdDevice is a device of version 3, which kept no times. Its weights are seconds.
type thirdDevice struct {
	MAC   [17]byte
	Seen  int64
	Trips [31]float32
	// Blame has the weight of the late trips for each of thirdReasons, and that times the share in its sentence.
	Blame                                 [len(thirdReasons)]struct{ Weight, Share float32 }
	Count, Late, DownlinkOnly, Unanswered float32
	Used, Heavy, Due                      float32
	RateMbps                              float32
	SignalDBm                             int8
}

// Retries are the one reason that needed no late trip, since a device that has gone answers nothing.
const thirdRetries = 7

var thirdReasons = [...]reason{
	{Cause: lag.Unknown, Evidence: "others had only %s of the air, and its link was sound."},
	{Cause: lag.Crowd, Evidence: "other devices on this radio took %s of the air."},
	{Cause: lag.Crowd, Evidence: "other devices on this radio took %s of the air."},
	{Cause: lag.Neighbour, Evidence: "%s of the air was not counted as this radio's."},
	{Cause: lag.Neighbour, Evidence: "%s of the frames to it failed although this radio was not busy."},
	{Cause: lag.Unknown, Evidence: "%s of the air was not counted as this radio's, and hardware offload may be hiding its uploads."},
	{Cause: lag.Signal, Evidence: "its link was too slow or lossy for its traffic, which took %s of the air."},
	thirdRetries: {Cause: lag.Signal, Evidence: "retries to it took %s of the air."},
	{Cause: lag.OwnTransfer, Evidence: "it waited behind its own transfer, which had %s of the air."},
	{Cause: lag.Away, Evidence: "it stopped answering for moments, though others had only %s of the air."},
}

func (d *thirdDevice) account() *account {
	t := tally{
		Since: d.Seen, Bins: d.Trips, Trips: d.Count, DownlinkOnly: d.DownlinkOnly, Unanswered: d.Unanswered,
		Used: d.Used, Heavy: d.Heavy,
	}
	for _, blame := range d.Blame {
		t.LateSeconds += blame.Weight
	}
	if d.lagged(t.LateSeconds) {
		t.Untimed = d.mainReason()
	}
	return &account{MAC: string(bytes.TrimRight(d.MAC[:], "\x00")), Seen: d.Seen, RateMbps: d.RateMbps, SignalDBm: int(d.SignalDBm), Current: t}
}

// lagged is that release's rule.
func (d *thirdDevice) lagged(lateSeconds float32) bool {
	const leastLate, leastShare, enoughSeconds = 3, 0.005, 60
	var measured float32
	for _, seconds := range d.Trips {
		measured += seconds
	}
	enough := lateSeconds >= leastShare*measured || lateSeconds >= enoughSeconds
	return lateSeconds > 0 && enough && max(d.Late, d.Blame[thirdRetries].Weight) >= leastLate
}

// mainReason returns the weightiest reason of the weightiest cause.
func (d *thirdDevice) mainReason() reason {
	byCause := map[lag.Cause]float32{}
	for i, blame := range d.Blame {
		byCause[thirdReasons[i].Cause] += blame.Weight
	}
	var main int
	for i, blame := range d.Blame {
		this, most := byCause[thirdReasons[i].Cause], byCause[thirdReasons[main].Cause]
		if this > most || (this == most && blame.Weight > d.Blame[main].Weight) {
			main = i
		}
	}
	share := min(1, d.Blame[main].Share/d.Blame[main].Weight)
	return reason{thirdReasons[main].Cause, fmt.Sprintf(thirdReasons[main].Evidence, lag.Percent(float64(share)))}
}
