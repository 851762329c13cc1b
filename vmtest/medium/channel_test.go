//go:build linux

package main

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

const (
	at12, at24 = 6, 8 // indices of rates
	// fullFrame carries fullPayload bytes of UDP.
	fullFrame, fullPayload = 1534, 1472
)

// A bench stands in for the drivers, and plays the channel from event to event.
type bench struct {
	*channel
	now       time.Duration
	delivered []*frame
	outcomes  map[outcome]int
	attempts  int
}

func newBench(stations int, lossy radioSet) *bench {
	b := &bench{outcomes: map[outcome]int{}}
	b.channel = newChannel(stations+1, b, lossy, rand.New(rand.NewPCG(1, 0)))
	return b
}

func (b *bench) deliver(f *frame) { b.delivered = append(b.delivered, f) }

func (b *bench) finish(f *frame, o outcome) {
	b.outcomes[o]++
	b.attempts += f.attempts
}

func (b *bench) step() {
	b.now = b.runUntil(b.now)
	b.runUntil(b.now)
}

func udpFrame(from, to, rate, length int, port byte) *frame {
	bytes := make([]byte, length)
	bytes[0], bytes[addressAt+4] = 0x88, byte(to)
	bytes[32], bytes[43], bytes[55] = 8, 17, port
	return &frame{from: from, rate: rate, bytes: bytes}
}

func (b *bench) setWindow(station, cwMin int) { b.function(station, bestEffort).cwMin = cwMin }

// saturate keeps the stations busy for 20 s, and returns the Mbit/s of each, with the sum first.
func (b *bench) saturate(stations, rate int) []float64 {
	const seconds = 20
	for b.now < seconds*time.Second {
		for station := 1; station <= stations; station++ {
			for b.function(station, bestEffort).queue.queued == 0 {
				b.enqueue(udpFrame(station, apRadio, rate, fullFrame, 1), b.now)
			}
		}
		b.step()
	}
	mbps := make([]float64, 1+stations)
	for _, f := range b.delivered {
		mbps[0] += 8e-6 * fullPayload / seconds
		mbps[f.from] += 8e-6 * fullPayload / seconds
	}
	return mbps
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got/want-1) > tolerance {
		t.Errorf("%s: got %.4g, want %.4g", what, got, want)
	}
}

// At 24 Mbit/s a full frame takes 534 µs, and SIFS and its acknowledgement 41. AIFS is 43, and the mean backoff 67.5.
func TestOneSenderGetsWhatTheStandardsTimingGives(t *testing.T) {
	near(t, "Mbit/s", newBench(1, nil).saturate(1, at24)[0], 8*fullPayload/(534+41+43+67.5), 0.005)

	b := newBench(1, nil)
	b.function(1, bestEffort).txopLimit = 1504 * time.Microsecond
	near(t, "with two frames in a TXOP", b.saturate(1, at24)[0], 2*8*fullPayload/(2*(534+41)+16+43+67.5), 0.005)
}

// bianchi returns the Mbit/s of saturated stations at 12 Mbit/s, by the fixed point of Bianchi's model with a retry limit.
func bianchi(stations float64, cwMin int) float64 {
	const exchangeUS = 1047 + 47 + 43
	var attempt float64
	for range 1000 {
		collision := 1 - math.Pow(1-attempt, stations-1)
		var attempts, slots float64
		for stage := range retryLimit {
			reached := math.Pow(collision, float64(stage))
			attempts += reached
			slots += reached * float64(min((cwMin+1)<<stage, 1024)+1) / 2
		}
		attempt += (attempts/slots - attempt) / 10
	}
	idle := math.Pow(1-attempt, stations)
	success := stations * attempt * math.Pow(1-attempt, stations-1)
	return success * 8 * fullPayload / (idle*9 + (1-idle)*exchangeUS)
}

func TestACrowdAgreesWithBianchi(t *testing.T) {
	const stations = 14
	for _, cwMin := range []int{15, 127, 1023} {
		b := newBench(stations, nil)
		for station := 1; station <= stations; station++ {
			b.setWindow(station, cwMin)
		}
		near(t, "Mbit/s", b.saturate(stations, at12)[0], bianchi(stations, cwMin), 0.02)
	}
}

func TestASmallerWindowWinsInProportion(t *testing.T) {
	b := newBench(2, nil)
	b.setWindow(1, 127)
	b.setWindow(2, 511)
	mbps := b.saturate(2, at12)
	near(t, "the ratio", mbps[1]/mbps[2], 4, 0.08)
}

func TestALossyLinkRetries(t *testing.T) {
	b := newBench(1, radioSet{1: true})
	b.saturate(1, at12)
	near(t, "attempts for each frame", float64(b.attempts)/float64(b.outcomes[acknowledged]), 1/(1-lossyShare), 0.01)
}

func TestTheBackoffAfterAFrameDelaysOnlyOneThatFollowsSoon(t *testing.T) {
	for gap, wantUS := range map[time.Duration]float64{0: 43 + 511.5*9 + 138, 10 * time.Millisecond: 4.5 + 138} {
		const frames = 2000
		b := newBench(1, nil)
		b.setWindow(1, 1023)
		var waited time.Duration
		for sent := range frames {
			b.now += gap
			queuedAt := b.now
			b.enqueue(udpFrame(1, apRadio, at12, 100, 1), b.now)
			for len(b.delivered) == sent {
				b.step()
			}
			waited += b.idleSince - queuedAt
		}
		near(t, "µs to deliver", float64(waited.Microseconds())/frames, wantUS, 0.04)
	}
}

func TestFramesThatFindTheChannelBusyBackOff(t *testing.T) {
	const rounds = 1000
	b := newBench(3, nil)
	for range rounds {
		b.enqueue(udpFrame(1, apRadio, at12, fullFrame, 1), b.now)
		b.now += 500 * time.Microsecond
		b.runUntil(b.now)
		b.enqueue(udpFrame(2, apRadio, at12, 100, 1), b.now)
		b.enqueue(udpFrame(3, apRadio, at12, 100, 1), b.now)
		b.now += 100 * time.Millisecond
		b.runUntil(b.now)
	}
	collisions := (b.attempts - 3*rounds) / 2
	near(t, "collisions", float64(collisions), rounds/16, 0.3)
}

func TestASparseFlowPassesABacklogWhichCoDelDrains(t *testing.T) {
	b := newBench(1, nil)
	for range mostQueued + 21 {
		b.enqueue(udpFrame(apRadio, 1, at12, fullFrame, 1), 0)
	}
	sparse := udpFrame(apRadio, 1, at12, 100, 2)
	b.enqueue(sparse, 0)
	if overflow := b.outcomes[dropped]; overflow != 21 {
		t.Errorf("%d frames overflowed", overflow)
	}
	b.runUntil(time.Second)
	if b.delivered[1] != sparse {
		t.Error("the sparse flow waited")
	}
	// The backlog lasts 215 ms. CoDel drops at 120 ms, and would again at 220.
	if drained := b.outcomes[dropped] - 21; drained != 1 {
		t.Errorf("CoDel dropped %d", drained)
	}
}

func TestAChangeIsReadFromTheTrace(t *testing.T) {
	line := `  kworker/u2:1-45 [000] ...1. 9.1: conf_tx: (mac80211.drv_conf_tx) phy="phy12" ac=2 min=255 max=1023 aifs=3 txop=63` + "\n"
	want := change{12, bestEffort, parameters{255, 1023, 3, 2016 * time.Microsecond}}
	if got, ok := parseChange([]byte(line)); !ok || got != want {
		t.Errorf("%+v", got)
	}
	if _, ok := parseChange([]byte("CPU:0 [LOST 3 EVENTS]\n")); ok {
		t.Error("another line passed for a change")
	}
}
