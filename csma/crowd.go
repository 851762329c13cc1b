package csma

import (
	"math"
	"time"
)

// A Crowd is a cell in which not everyone is saturated. It extends [Cell] with
// light stations, TXOP limits and the AP's turn-taking, and so predicts delay.
// Counts are estimates, and need not be whole.
type Crowd struct {
	// Link is a bulk transfer's, with as many Frames as one PPDU takes.
	Link Link
	// CollisionCost is the air that a failure wastes, over its longest PPDU: about 1
	// with basic access, and near 0 with RTS/CTS.
	CollisionCost float64

	// Uploads and Downloads always have a frame waiting.
	Uploads, Downloads float64
	// Acknowledged is the share of those that are answered with small packets, as TCP is.
	Acknowledged float64
	// Deprecated: use [Crowd.Light], which is this field.
	Paced Light
	// Strangers are saturated stations that keep the window 15/1023.
	Strangers float64
	// APs divide the downlink equally. Zero means one.
	APs float64

	// An AP with one queue for all makes light packets wait behind its downloads.
	// InFlight is how many packets those keep under way, and Coupling is a light
	// packet's wait over theirs: zero if each station has a queue of its own.
	InFlight, Coupling float64
}

// Light describes stations that send and receive at a rate of their own, as in a call.
type Light struct {
	Stations float64
	// Up and Down are packets a second for each station, and Bytes is an MPDU's length.
	Up, Down, Bytes float64
}

// Paced is another name for Light.
//
// Deprecated: use [Light].
type Paced = Light

// Light returns the crowd's light stations, to read or to set.
func (c *Crowd) Light() *Light { return &c.Paced }

// Access is one side's parameters.
type Access struct {
	Contender
	// TXOP bounds an access. Zero allows one PPDU.
	TXOP time.Duration
}

// Service is what light traffic can expect in one direction.
type Service struct {
	// AccessDelay is the mean time that a node with a frame waiting needs for a success.
	AccessDelay time.Duration
	// PacketsPerSecond is the most that one light flow could get through.
	PacketsPerSecond float64
	// Delay is a packet's mean wait, and Late the share that misses the Deadline.
	Delay time.Duration
	Late  float64
}

// Deadline is the one-way delay beyond which a call's packet is of little use.
const Deadline = 100 * time.Millisecond

// A Forecast is a crowd's steady state.
type Forecast struct {
	// UpMbps and DownMbps are Mbit/s of MPDUs, without the strangers'.
	UpMbps, DownMbps float64
	// Up and Down hold even with no light station: they are what one would meet.
	Up, Down Service
	// Late is the share of all light packets, both ways.
	Late float64
	// These are shares of the time. Wasted is what failures would take at a cost of 1.
	Idle, Wasted float64
	// Accesses is the successes a second, and BulkAccesses those of uploads and downloads.
	Accesses, BulkAccesses float64
}

func (c Crowd) validate(clients, ap Access) error {
	err := firstError(c.Link.validate(), clients.validate(), ap.validate(),
		within("the TXOP limit in seconds", min(clients.TXOP, ap.TXOP).Seconds(), 0, 10),
		within("the collision cost", c.CollisionCost, 0, 10), within("the acknowledged share", c.Acknowledged, 0, 1),
		within("the packets in flight", c.InFlight, 0, 1e7), within("the coupling", c.Coupling, 0, 10),
		within("the light packet size", c.Light().Bytes, 0, 11454))
	for _, count := range []float64{c.Uploads, c.Downloads, c.Light().Stations, c.Strangers, c.APs} {
		err = firstError(err, within("the number of stations", count, 0, MaxNodes))
	}
	return firstError(err, within("the light uplink rate", c.Light().Up, 0, 1e6), within("the light downlink rate", c.Light().Down, 0, 1e6))
}

const (
	// Video is sent a picture at a time.
	burstsPerSecond = 30
	// TCP acknowledges every second packet, in a frame of replyBytes.
	repliesPerPacket, replyBytes = 0.5, 90
	// usualLight stands in where no station is light: 1.2 Mbit/s each way.
	usualLightPackets, usualLightBytes = 125, 1266
)

// Forecast returns the steady state under the two sides' parameters.
func (c Crowd) Forecast(clients, ap Access) (Forecast, error) {
	if err := c.validate(clients, ap); err != nil {
		return Forecast{}, err
	}
	c.APs = max(1, c.APs)
	if c.Light().Stations == 0 {
		*c.Light() = Light{Up: usualLightPackets, Down: usualLightPackets, Bytes: usualLightBytes}
	}
	s := newTurns(&c, clients, ap)
	s.settle()
	return s.forecast(), nil
}

func seconds(s float64) time.Duration { return time.Duration(math.Round(1e9 * min(s, 1e3))) }
