package hostapd

import (
	"bytes"
	"cmp"
	"encoding/hex"
)

// wmmElement starts the WMM parameter element. The count follows it.
var wmmElement = []byte{0x00, 0x50, 0xf2, 2, 1, 1}

// An advertisement is a BSS's WMM element.
type advertisement struct {
	// count is all that a client looks at to notice a change.
	count      byte
	parameters string
}

// advertised returns false if hostapd cannot show its beacon. Such a hostapd is
// older than 2.12, and counts each SET for the BSS that it was sent to.
func (s Socket) advertised() (_ advertisement, shown bool, _ error) {
	const (
		fixedBytes, elementBytes = 24 + 12, 24
		vendorSpecific           = 221
	)
	reply, err := s.request("DUMP_BEACON")
	frame, hexErr := hex.DecodeString(reply)
	if err != nil || hexErr != nil || len(frame) < fixedBytes {
		return advertisement{}, false, err
	}
	for rest := frame[fixedBytes:]; len(rest) >= 2 && len(rest) >= 2+int(rest[1]); rest = rest[2+int(rest[1]):] {
		if body, ok := bytes.CutPrefix(rest[2:2+int(rest[1])], wmmElement); ok && rest[0] == vendorSpecific && rest[1] == elementBytes {
			return advertisement{count: body[0] & 0xf, parameters: string(body[2:])}, true, nil
		}
	}
	return advertisement{}, false, nil
}

// voiceAIFS is in the last of the four parameter records.
func (a advertisement) voiceAIFS() int { return int(a.parameters[12] & 0xf) }

// advertisements is empty for a radio with one BSS, whose count always moves. It carries on past an error, and returns the first.
func advertisements(sockets []Socket) (found map[Socket]advertisement, failure error) {
	found = map[Socket]advertisement{}
	if len(sockets) == 1 {
		return found, nil
	}
	for _, s := range sockets {
		a, shown, err := s.advertised()
		if shown {
			found[s] = a
		}
		failure = cmp.Or(failure, err)
	}
	return found, failure
}
