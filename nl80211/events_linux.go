package nl80211

import (
	"cmp"
	"slices"
	"syscall"

	"github.com/mdlayher/genetlink"
	"golang.org/x/sys/unix"

	"github.com/cwtune/cwtune/radio"
)

// An eventListener hears nl80211's multicast groups, which takes no privilege. The kernel
// queues their messages until the next snapshot, so it needs no goroutine.
type eventListener struct {
	conn     *genetlink.Conn
	buffer   []byte
	scanning bool
}

func (l *eventListener) close() {
	if l.conn != nil {
		_ = l.conn.Close()
	}
	*l = eventListener{}
}

func (l *eventListener) open(family genetlink.Family) (err error) {
	for _, group := range family.Groups {
		if group.Name != unix.NL80211_MULTICAST_GROUP_SCAN && group.Name != unix.NL80211_MULTICAST_GROUP_MLME {
			continue
		}
		if l.conn == nil {
			if l.conn, err = genetlink.Dial(nil); err != nil {
				return err
			}
			l.buffer = make([]byte, 8<<10)
		}
		err = cmp.Or(err, l.conn.JoinGroup(group.ID))
	}
	return err
}

// drain returns a radio's events since the last call. They only explain lag, so a failure gives none.
func (l *eventListener) drain(family genetlink.Family, r Radio) []radio.Event {
	if l.conn == nil && (l.open(family) != nil || l.conn == nil) {
		l.close()
		return nil
	}
	var events []radio.Event
	if l.scanning {
		events = append(events, radio.Scan)
	}
	raw, err := l.conn.SyscallConn()
	for err == nil {
		var length int
		// Conn.Receive would wait for a message.
		closed := raw.Control(func(fd uintptr) { length, err = unix.Read(int(fd), l.buffer) })
		err = cmp.Or(closed, err)
		messages, _ := syscall.ParseNetlinkMessage(l.buffer[:max(0, length)]) // one that was cut short is none of ours
		for _, m := range messages {
			if event := l.decode(m.Data, r); event != "" && !slices.Contains(events, event) {
				events = append(events, event)
			}
		}
	}
	if err != unix.EAGAIN { //nolint:errorlint // it is a bare errno
		l.close() // the queue ran over, and the end of a scan may be lost
	}
	return events
}

// decode takes a generic netlink message.
func (l *eventListener) decode(message []byte, r Radio) radio.Event {
	if len(message) < unix.GENL_HDRLEN {
		return ""
	}
	is := func(attribute uint16, index int) bool {
		value := unsigned(nested(message[unix.GENL_HDRLEN:], attribute))
		return value != nil && *value == uint64(index)
	}
	// A scan by any interface of the wiphy takes the AP off its channel.
	if !is(unix.NL80211_ATTR_WIPHY, r.Index) && !is(unix.NL80211_ATTR_IFINDEX, r.BSSes[0].Index) {
		return ""
	}
	switch message[0] {
	case unix.NL80211_CMD_TRIGGER_SCAN:
		l.scanning = true
		return radio.Scan
	case unix.NL80211_CMD_NEW_SCAN_RESULTS, unix.NL80211_CMD_SCAN_ABORTED:
		l.scanning = false
	case unix.NL80211_CMD_CH_SWITCH_NOTIFY:
		return radio.ChannelSwitch
	case unix.NL80211_CMD_RADAR_DETECT:
		// The other kinds tell of the check before a channel is used.
		if is(unix.NL80211_ATTR_RADAR_EVENT, unix.NL80211_RADAR_DETECTED) {
			return radio.Radar
		}
	}
	return ""
}
