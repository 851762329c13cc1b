//go:build !linux

package nl80211

import "github.com/cwtune/cwtune/radio"

// A Finder finds no radios here.
type Finder struct{}

// Radios returns ErrUnavailable.
func (*Finder) Radios() ([]Radio, error) { return nil, ErrUnavailable }

// Close does nothing.
func (*Finder) Close() {}

// A Conn reaches no kernel here.
type Conn struct{}

// Snapshot returns ErrUnavailable.
func (*Conn) Snapshot(Radio) (*radio.Snapshot, error) { return nil, ErrUnavailable }

// OnAir returns ErrUnavailable.
func (*Conn) OnAir(Interface) (bool, error) { return false, ErrUnavailable }

// SetQueues returns ErrUnavailable.
func (*Conn) SetQueues(Interface, radio.Queues) error { return ErrUnavailable }

// ProbeQueues returns ErrUnavailable.
func (*Conn) ProbeQueues(Interface) error { return ErrUnavailable }

// Close does nothing.
func (*Conn) Close() {}

// CheckPermission returns ErrUnavailable.
func CheckPermission() error { return ErrUnavailable }
