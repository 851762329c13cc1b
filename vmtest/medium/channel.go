//go:build linux

package main

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	retryLimit = 7
	lossyShare = 0.15
	never      = time.Duration(math.MaxInt64)
	// No exchange is shorter than shortestExchange.
	shortestExchange = 100 * time.Microsecond
)

// An outcome is how a frame's time with its sender ended.
type outcome int

const (
	acknowledged outcome = iota
	failed
	// dropped frames never left the queue.
	dropped
)

// The drivers are told what becomes of their frames.
type drivers interface {
	deliver(*frame)
	finish(*frame, outcome)
}

// parameters are EDCA's, for one access category.
type parameters struct {
	cwMin, cwMax, aifsn int
	txopLimit           time.Duration
}

func stockParameters(radio int, c category) parameters {
	switch {
	case c == voice:
		return parameters{cwMin: 3, cwMax: 7, aifsn: 2}
	case c == video:
		return parameters{cwMin: 7, cwMax: 15, aifsn: 2}
	case c == background:
		return parameters{cwMin: 15, cwMax: 1023, aifsn: 7}
	case radio == apRadio:
		return parameters{cwMin: 15, cwMax: 63, aifsn: 3}
	}
	return parameters{cwMin: 15, cwMax: 1023, aifsn: 3}
}

// An edcaFunction contends for one access category of one radio.
type edcaFunction struct {
	parameters
	radio int
	queue fairQueue
	// head is the frame that it contends for, if any. It has had one since readyAt.
	head    *frame
	readyAt time.Duration
	// backoff is in slots. It is drawn after every TXOP, and counts down with or without a frame.
	backoff int
}

// A channel is idle, or busy with its senders' frames. It reads no clock.
type channel struct {
	drivers drivers
	lossy   radioSet
	random  *rand.Rand
	// functions are in order of radio, and then of priority.
	functions []*edcaFunction

	idleSince           time.Duration
	senders             []*edcaFunction
	busyUntil, txopEnds time.Duration
}

func newChannel(radios int, d drivers, lossy radioSet, random *rand.Rand) *channel {
	c := &channel{drivers: d, lossy: lossy, random: random}
	for radio := range radios {
		for ac := range categories {
			e := &edcaFunction{parameters: stockParameters(radio, ac), radio: radio}
			e.queue.drop = func(f *frame) { d.finish(f, dropped) }
			c.functions = append(c.functions, e)
		}
	}
	return c
}

func (c *channel) function(radio int, ac category) *edcaFunction {
	return c.functions[radio*int(categories)+int(ac)]
}

func (c *channel) busy() bool { return len(c.senders) > 0 }

// enqueue must follow runUntil(now).
func (c *channel) enqueue(f *frame, now time.Duration) {
	e := c.function(f.from, f.category())
	f.queuedAt = now
	e.queue.push(f)
	if e.head != nil {
		return
	}
	e.head, e.readyAt = e.queue.pop(now), now
	if c.busy() && e.backoff == 0 {
		c.drawBackoff(e)
	}
}

// drawBackoff doubles the window for each attempt that the head has failed.
func (c *channel) drawBackoff(e *edcaFunction) {
	window := e.cwMin + 1
	if e.head != nil {
		window <<= e.head.attempts
	}
	e.backoff = c.random.IntN(min(window, e.cwMax+1))
}

// runUntil plays the channel up to now, and returns when it may next have a frame to deliver.
func (c *channel) runUntil(now time.Duration) time.Duration {
	for {
		if c.busy() {
			if c.busyUntil > now {
				return c.busyUntil
			}
			c.endExchange()
			continue
		}
		slots, anyFrame := c.firstSlot()
		switch start := c.slotBoundary(slots); {
		case !anyFrame:
			return never
		case start > now:
			return start + shortestExchange
		}
		c.beginTXOP(slots)
	}
}

func (c *channel) slotBoundary(slots int) time.Duration {
	return c.idleSince + sifs + time.Duration(slots)*slot
}

// slotOf returns the slot in which e would send, if the channel stayed idle.
func (c *channel) slotOf(e *edcaFunction) int {
	afterArrival := int((e.readyAt-c.idleSince-sifs)/slot) + 1
	return max(e.aifsn+e.backoff, afterArrival)
}

func (c *channel) firstSlot() (slots int, anyFrame bool) {
	for _, e := range c.functions {
		if e.head != nil && (!anyFrame || c.slotOf(e) < slots) {
			slots, anyFrame = c.slotOf(e), true
		}
	}
	return slots, anyFrame
}

// beginTXOP starts all whose backoff ends in this slot. Within one radio, the highest priority wins.
func (c *channel) beginTXOP(slots int) {
	start := c.slotBoundary(slots)
	c.busyUntil = start
	for _, e := range c.functions {
		radioSends := c.busy() && c.senders[len(c.senders)-1].radio == e.radio
		if e.head != nil && c.slotOf(e) == slots && !radioSends {
			c.senders = append(c.senders, e)
			c.busyUntil = max(c.busyUntil, start+e.head.exchangeTime())
		}
		idleSlots := max(0, slots-e.aifsn)
		e.backoff = max(0, e.backoff-idleSlots)
	}
	c.txopEnds = start + c.senders[0].txopLimit
}

// endExchange ends the TXOP too, unless its holder's next frame fits in it.
func (c *channel) endExchange() {
	holder := c.senders[0]
	received := len(c.senders) == 1 && !c.loses(holder.head)
	for _, e := range c.senders {
		c.conclude(e, received)
	}
	if received && holder.head != nil {
		if end := c.busyUntil + sifs + holder.head.exchangeTime(); end <= c.txopEnds {
			c.busyUntil = end
			return
		}
	}
	for _, e := range c.senders {
		c.drawBackoff(e)
	}
	c.idleSince, c.senders = c.busyUntil, c.senders[:0]
}

func (c *channel) loses(f *frame) bool {
	return c.lossy[f.station()] && c.random.Float64() < lossyShare
}

// conclude takes the next frame, unless the head is to be retried.
func (c *channel) conclude(e *edcaFunction, received bool) {
	f := e.head
	f.attempts++
	switch {
	case received:
		c.drivers.deliver(f)
		c.drivers.finish(f, acknowledged)
	case f.isGroup() || f.attempts == retryLimit:
		c.drivers.finish(f, failed)
	default:
		return
	}
	e.head = e.queue.pop(c.busyUntil)
}
