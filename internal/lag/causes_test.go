package lag

import "testing"

func TestAStallNeedsASurveyOrTrafficThatStopped(t *testing.T) {
	for f, want := range map[Figures]Cause{
		{Peers: 2, LatePeers: 2}:              Unknown,
		{Peers: 2, LatePeers: 2, Surveyed: 1}: Stall,
		{Peers: 2, LatePeers: 2, Stopped: 1}:  Stall,
		{Peers: 2, LatePeers: 1, Surveyed: 1}: Unknown,
	} {
		if got := f.cause(); got != want {
			t.Errorf("%s from %+v", got, f)
		}
	}
}
