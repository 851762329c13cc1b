package nl80211

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/radio"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// SetQueues sets the AP's own best-effort and background queues on one interface.
func (c *Conn) SetQueues(on Interface, queues radio.Queues) error {
	for _, q := range []radio.Queue{queues.BestEffort, queues.Background} {
		// The kernel answers these with a WARN in its log.
		if !q.Legal() || q.Min == 0 {
			return fmt.Errorf("the window %v is not legal for the AP's queue", q.Window)
		}
	}
	return c.setWiphy(on, func(list *netlink.AttributeEncoder) error {
		list.Nested(1, encodeQueue(unix.NL80211_AC_BE, queues.BestEffort))
		list.Nested(2, encodeQueue(unix.NL80211_AC_BK, queues.Background))
		return nil
	})
}

// ProbeQueues returns the error that SetQueues would, as far as that can be told without
// a change. The kernel checks permission, state and the kind of driver before it finds the
// list empty. But mac80211 refuses a driver that lacks conf_tx only when it is given a queue,
// and any queue would be a change. So that is known by the driver's name, or from a write.
func (c *Conn) ProbeQueues(on Interface) error {
	err := c.setWiphy(on, func(*netlink.AttributeEncoder) error { return nil })
	if err == nil && (slices.Contains(c.unsupported, on) || driverOf("/sys", on.Name).noQueues) {
		return ErrUnsupported
	}
	return err
}

// encodeQueue writes all five attributes, since the kernel takes no fewer.
func encodeQueue(category uint8, q radio.Queue) func(*netlink.AttributeEncoder) error {
	return func(e *netlink.AttributeEncoder) error {
		e.Uint8(unix.NL80211_TXQ_ATTR_AC, category)
		e.Uint16(unix.NL80211_TXQ_ATTR_TXOP, q.TXOP)
		e.Uint16(unix.NL80211_TXQ_ATTR_CWMIN, uint16(q.Min))
		e.Uint16(unix.NL80211_TXQ_ATTR_CWMAX, uint16(q.Max))
		e.Uint8(unix.NL80211_TXQ_ATTR_AIFS, q.AIFS)
		return nil
	}
}

func (c *Conn) setWiphy(on Interface, list func(*netlink.AttributeEncoder) error) error {
	_, err := c.execute(unix.NL80211_CMD_SET_WIPHY, netlink.Acknowledge, on, func(e *netlink.AttributeEncoder) {
		e.Nested(unix.NL80211_ATTR_WIPHY_TXQ_PARAMS, list)
	})
	switch {
	case err == nil:
		return nil
	case errors.Is(err, unix.EPERM):
		return ErrPermission
	case errors.Is(err, unix.EOPNOTSUPP):
		if !slices.Contains(c.unsupported, on) {
			c.unsupported = append(c.unsupported, on)
		}
		return ErrUnsupported
	case errors.Is(err, unix.ENETDOWN), errors.Is(err, unix.ENODEV), errors.Is(err, unix.EINVAL) && !c.isAccessPoint(on):
		return fmt.Errorf("%s: %w", on.Name, ErrNotServing)
	case errors.Is(err, unix.EINVAL):
		return fmt.Errorf("%s is an access point, but its queue was refused (%w): either the driver rejects these values, which `dmesg` may show "+
			"and a lower max_cw may cure, or it is a multi-link AP, which cannot be tuned", on.Name, unix.EINVAL)
	}
	return fmt.Errorf("setting the queues of %s: %w", on.Name, err)
}

func (c *Conn) isAccessPoint(on Interface) bool {
	replies, _ := c.execute(unix.NL80211_CMD_GET_INTERFACE, 0, on, nil) // one that has gone is none
	for _, reply := range replies {
		for kind, value := range attributes(reply.Data) {
			if number := unsigned(value); kind == unix.NL80211_ATTR_IFTYPE && number != nil {
				return *number == unix.NL80211_IFTYPE_AP
			}
		}
	}
	return false
}

// CheckPermission returns ErrPermission unless the process has CAP_NET_ADMIN.
func CheckPermission() error {
	var sets [2]unix.CapUserData
	if err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0]); err != nil {
		return fmt.Errorf("reading capabilities: %w", err)
	}
	if sets[0].Effective&(1<<unix.CAP_NET_ADMIN) == 0 {
		return ErrPermission
	}
	return nil
}
