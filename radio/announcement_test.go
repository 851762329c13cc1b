package radio

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

func TestTheLargestAnnouncementFits(t *testing.T) {
	for _, size := range []float64{0.00123456, 0.98765, 98.765, math.MaxFloat64, math.NaN()} {
		var load Load
		for _, f := range load.figures() {
			*f.value = min(size*f.most, math.MaxFloat64)
		}
		data, err := json.Marshal(Announcement{
			Version: 1, ID: math.MaxUint32, Sequence: math.MinInt64, FreqMHz: 99999, WidthMHz: 999, Terms: Terms{32767, 1023, true}, Fixed: true,
			Ran: new(CW(32767)), Chosen: 32767, Wish: &Wish{32767, 32767, 2097120}, Load: new(load.Bounded()),
		})
		if err != nil || len(data) > MaxAnnouncementBytes {
			t.Errorf("%d bytes: %s: %v", len(data), data, err)
		}
	}
}

func TestAPeersMistakeDoesNotEndATrace(t *testing.T) {
	line := `{"v":1,"time_ms":0,"interface":"a","stations":[],"peers":[{"v":2,"id":5,"load":"new"},{"v":1,"id":6,"cw":-1},7,null,{"v":1,"id":8}]}`
	s, err := NewTraceReader(strings.NewReader(line)).Next()
	if err != nil || s.Peers[0] != (Announcement{ID: 5}) || s.Peers[1].Version != 0 || s.Peers[4] != (Announcement{Version: 1, ID: 8}) {
		t.Errorf("%+v: %v", s, err)
	}
}

func TestOverlap(t *testing.T) {
	for pair, want := range map[[2]Channel]bool{
		{{2412, 20}, {2427, 20}}: true, {{2412, 20}, {2437, 20}}: false, {{2412, 40}, {2437, 20}}: true,
		{{5180, 80}, {5240, 20}}: true, {{5240, 80}, {5260, 80}}: false, {{5320, 160}, {5180, 20}}: true,
		{{5200, 40}, {5220, 40}}: false, {{5745, 80}, {5805, 20}}: true, {{5955, 80}, {6035, 20}}: false, {{}, {5180, 20}}: true,
	} {
		if pair[0].Overlaps(pair[1]) != want || pair[1].Overlaps(pair[0]) != want {
			t.Errorf("%v: want %t", pair, want)
		}
	}
}
