package probe

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// echoes are the pings beyond the AP whose answers are awaited.
type echoes struct {
	sequence uint16
	awaited  []echo
}

type echo struct {
	// reply is the ICMP message that answers it, but for the checksum. It ends in a nonce, which a stranger cannot guess.
	reply  []byte
	sentAt time.Time
	lost   bool
}

// request returns an ICMP message. The kernel fills in the checksum of one for IPv6.
func (e *echoes) request(to netip.Addr, identifier uint16, now time.Time) []byte {
	e.sequence++
	message := binary.BigEndian.AppendUint16([]byte{echo6, 0, 0, 0}, identifier)
	message = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint16(message, e.sequence), rand.Uint64())
	reply := slices.Clone(message)
	reply[0] = reply6
	if to.Is4() {
		message[0], reply[0] = echo4, reply4
		binary.BigEndian.PutUint16(message[2:], checksum(message))
	}
	e.awaited = append(e.awaited, echo{reply: reply, sentAt: now})
	return message
}

// expire counts those that have just passed a second unanswered.
func (e *echoes) expire(now time.Time) (news radio.Answers) {
	for i := range e.awaited {
		if each := &e.awaited[i]; !each.lost && now.Sub(each.sentAt) >= timeout {
			each.lost = true
			news.ProbesLost++
		}
	}
	e.awaited = slices.DeleteFunc(e.awaited, func(each echo) bool { return now.Sub(each.sentAt) > radio.SlowestAnswer })
	return news
}

// answer takes in an ICMP message, after expire.
func (e *echoes) answer(message []byte, now time.Time) (news radio.Answers) {
	const afterChecksum = 4
	i := slices.IndexFunc(e.awaited, func(each echo) bool {
		return len(message) > afterChecksum && message[0] == each.reply[0] && bytes.Equal(message[afterChecksum:], each.reply[afterChecksum:])
	})
	if i < 0 {
		return news
	}
	if e.awaited[i].lost {
		news.LateAnswers = 1
	} else {
		news.RoundTripsMS = []float64{milliseconds(now.Sub(e.awaited[i].sentAt))}
	}
	e.awaited = slices.Delete(e.awaited, i, i+1)
	return news
}
