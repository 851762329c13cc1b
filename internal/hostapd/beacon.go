package hostapd

import (
	"bytes"
	"encoding/hex"
	"errors"
)

// ErrLeftBehind means that a change did not reach the clients of every BSS.
var ErrLeftBehind = errors.New("this hostapd would leave the clients of a second BSS on their old window: " +
	"keep one BSS on this radio, or use a hostapd from before April 2026")

// wmmElement starts the WMM parameter element. The count follows it.
var wmmElement = []byte{0x00, 0x50, 0xf2, 2, 1, 1}

// An advertisement is a BSS's WMM element.
type advertisement struct {
	// count is all that a client looks at to notice a change.
	count      byte
	parameters string
}

// advertised returns false if hostapd cannot show its beacon. Such a hostapd is
// older than the fault that ErrLeftBehind describes.
func (s Socket) advertised() (advertisement, bool) {
	const (
		fixedBytes, elementBytes = 24 + 12, 24
		vendorSpecific           = 221
	)
	reply, err := s.request("DUMP_BEACON")
	frame, hexErr := hex.DecodeString(reply)
	if err != nil || hexErr != nil || len(frame) < fixedBytes {
		return advertisement{}, false
	}
	for rest := frame[fixedBytes:]; len(rest) >= 2 && len(rest) >= 2+int(rest[1]); rest = rest[2+int(rest[1]):] {
		if body, ok := bytes.CutPrefix(rest[2:2+int(rest[1])], wmmElement); ok && rest[0] == vendorSpecific && rest[1] == elementBytes {
			return advertisement{count: body[0] & 0xf, parameters: string(body[2:])}, true
		}
	}
	return advertisement{}, false
}

// UpdatesEveryBSS reports whether this hostapd is sure to tell the clients of a
// second BSS about a change. If not, only a change shows whether it does, and
// Advertise then returns ErrLeftBehind.
func (s Socket) UpdatesEveryBSS() (ok bool, version string, err error) {
	if version, err = s.Version(); err != nil {
		return false, "", err
	}
	_, recent := s.advertised()
	return !recent, version, nil
}

// watchCounts returns a function that checks, after a change, that each BSS whose
// parameters moved has told its clients so.
func watchCounts(sockets []Socket) func() error {
	before := map[Socket]advertisement{}
	for _, s := range sockets {
		if len(sockets) == 1 {
			break
		}
		if a, ok := s.advertised(); ok {
			before[s] = a
		}
	}
	return func() error {
		for s, was := range before {
			if now, ok := s.advertised(); ok && now.parameters != was.parameters && now.count == was.count {
				return ErrLeftBehind
			}
		}
		return nil
	}
}
