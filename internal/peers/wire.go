package peers

import (
	"encoding/binary"
	"slices"

	"github.com/cwtune/cwtune/radio"
)

const (
	wireVersion = 1
	// mostRadios bounds those of one member.
	mostRadios = 8
)

// A Radio is what the carrier knows of one: enough to address its announcements.
type Radio struct {
	ID uint32
	radio.Channel
}

const radioBytes = 8

func (r Radio) appendTo(data []byte) []byte {
	data = binary.BigEndian.AppendUint32(data, r.ID)
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(data, uint16(r.FreqMHz)), uint16(r.WidthMHz))
}

func decodeRadio(data []byte) Radio {
	return Radio{ID: binary.BigEndian.Uint32(data), Channel: radio.Channel{FreqMHz: int(binary.BigEndian.Uint16(data[4:])), WidthMHz: int(binary.BigEndian.Uint16(data[6:]))}}
}

// A member's metadata lists its radios. memberlist spreads it only when it changes.
func encodeRadios(radios []Radio) []byte {
	data := []byte{wireVersion}
	for _, r := range radios[:min(len(radios), mostRadios)] {
		data = r.appendTo(data)
	}
	return data
}

func decodeRadios(data []byte) (radios []Radio) {
	if len(data) == 0 || data[0] != wireVersion {
		return nil
	}
	for chunk := range slices.Chunk(data[1:], radioBytes) {
		if len(chunk) == radioBytes && len(radios) < mostRadios {
			radios = append(radios, decodeRadio(chunk))
		}
	}
	return radios
}

// An envelope carries one announcement.
type envelope struct {
	sender   string
	radioID  uint32
	sequence uint64
	payload  []byte
}

const envelopeBytes = 1 + 4 + 8 + 1

func (e envelope) encode() []byte {
	data := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32([]byte{wireVersion}, e.radioID), e.sequence)
	return append(append(append(data, byte(len(e.sender))), e.sender...), e.payload...)
}

// decodeEnvelope leaves the payload in data.
func decodeEnvelope(data []byte) (envelope, bool) {
	if len(data) < envelopeBytes || data[0] != wireVersion {
		return envelope{}, false
	}
	nameBytes, rest := int(data[envelopeBytes-1]), data[envelopeBytes:]
	if len(rest) <= nameBytes || len(rest)-nameBytes > radio.MaxAnnouncementBytes {
		return envelope{}, false
	}
	return envelope{
		radioID: binary.BigEndian.Uint32(data[1:]), sequence: binary.BigEndian.Uint64(data[5:]),
		sender: string(rest[:nameBytes]), payload: rest[nameBytes:],
	}, true
}
