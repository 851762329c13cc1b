package nl80211

import (
	"errors"
	"fmt"
	"net"
	"os"
	"slices"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/cwtune/cwtune/radio"
)

// A Conn reads and writes radios. The zero value connects on first use. It is not
// safe for concurrent use, and a driver can block a call for as long as it likes.
type Conn struct {
	conn   *genetlink.Conn
	family genetlink.Family
	// unsupported are the interfaces whose driver has refused a queue.
	unsupported []Interface
	regulatory  regulatoryRule
	events      eventListener
}

func explainDial(err error) error {
	if errors.Is(err, os.ErrNotExist) || errors.Is(err, unix.EPROTONOSUPPORT) {
		return ErrUnavailable
	}
	return fmt.Errorf("opening a netlink socket: %w; allow AF_NETLINK in the sandbox", err)
}

func (c *Conn) connect() error {
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return explainDial(err)
	}
	return c.adopt(conn)
}

func (c *Conn) adopt(conn *genetlink.Conn) (err error) {
	c.conn = conn
	if c.family, err = conn.GetFamily(unix.NL80211_GENL_NAME); err != nil {
		c.Close()
		return explainDial(err)
	}
	return nil
}

// Close releases the socket.
func (c *Conn) Close() {
	if c.conn != nil {
		_ = c.conn.Close()
	}
	c.conn = nil
	c.events.close()
}

func (c *Conn) execute(command uint8, flags netlink.HeaderFlags, on Interface, more func(*netlink.AttributeEncoder)) ([]genetlink.Message, error) {
	if c.conn == nil {
		if err := c.connect(); err != nil {
			return nil, err
		}
	}
	attributes := netlink.NewAttributeEncoder()
	attributes.Uint32(unix.NL80211_ATTR_IFINDEX, uint32(on.Index))
	if more != nil {
		more(attributes)
	}
	data, err := attributes.Encode()
	if err != nil {
		return nil, err
	}
	request := genetlink.Message{Header: genetlink.Header{Command: command, Version: c.family.Version}, Data: data}
	replies, err := c.conn.Execute(request, c.family.ID, netlink.Request|flags)
	refused := errors.Is(err, unix.EOPNOTSUPP) || errors.Is(err, unix.ENODEV) || (errors.Is(err, unix.EINVAL) && flags&netlink.Dump == 0)
	if err != nil && !refused {
		c.Close() // half a dump may be left in the socket
	}
	return replies, err
}

// attributeLinkStatistics is NL80211_ATTR_STA_DUMP_LINK_STATS of Linux 7.3. Earlier kernels pass it over.
const attributeLinkStatistics = 367

// Snapshot reads the stations of every interface of r, and the survey if it is safe
// to. The caller adds the time and the windows.
func (c *Conn) Snapshot(r Radio) (*radio.Snapshot, error) {
	s := &radio.Snapshot{
		Version: radio.FormatVersion, Interface: r.BSSes[0].Name, FreqMHz: r.FreqMHz, WidthMHz: r.WidthMHz,
		BSSID: r.BSSID, MinCWMax: c.minCWMax(r), Backhaul: r.Backhaul, Stations: []radio.Station{},
	}
	if !r.Driver.surveyRetunes {
		// Many drivers have no survey, and the estimator can do without.
		replies, _ := c.execute(unix.NL80211_CMD_GET_SURVEY, netlink.Dump, r.BSSes[0], nil)
		s.Survey = decodeSurvey(replies, r.FreqMHz)
		if s.Survey != nil && r.Driver.ownRxOnly {
			s.Survey.RxMS = nil // in a snapshot it means all reception
		}
	}
	for i, on := range slices.Concat(r.BSSes, r.VLANs) {
		replies, err := c.execute(unix.NL80211_CMD_GET_STATION, netlink.Dump, on, func(e *netlink.AttributeEncoder) {
			e.Flag(attributeLinkStatistics, r.FreqMHz == 0) // a multi-link AP has no frequency of its own
		})
		if i > 0 && errors.Is(err, unix.ENODEV) {
			continue // a VLAN interface goes with its last station
		}
		if err != nil {
			return nil, fmt.Errorf("reading the stations of %s: %w", on.Name, err)
		}
		stations, longSlot := decodeStations(replies)
		for j := 0; i > 0 && j < len(stations); j++ {
			stations[j].Interface = on.Name
		}
		s.Stations = append(s.Stations, stations...)
		// Other bands have only the short slot, whatever the flag says.
		if longSlot && r.FreqMHz > 0 && r.FreqMHz < 3000 {
			s.SlotUS = 20
		}
	}
	s.Events = c.events.drain(c.family, r)
	return s, nil
}

// OnAir reports whether an interface is on a channel now. Without an Index, its
// Name is looked up.
func (c *Conn) OnAir(on Interface) (bool, error) {
	if on.Index == 0 {
		link, err := net.InterfaceByName(on.Name)
		if err != nil {
			return false, nil // there is no such interface
		}
		on.Index = link.Index
	}
	replies, err := c.execute(unix.NL80211_CMD_GET_INTERFACE, 0, on, nil)
	if errors.Is(err, unix.ENODEV) {
		return false, nil
	}
	for _, reply := range replies {
		if nested(reply.Data, unix.NL80211_ATTR_WIPHY_FREQ) != nil {
			return true, nil
		}
	}
	return false, err
}
