package probe

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"syscall"

	"github.com/mdlayher/packet"
	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

var errPermission = errors.New("probes need CAP_NET_RAW: run cwtune with sudo or as its service, or set probe to false")

// Permitted returns an error unless the process has CAP_NET_RAW.
func (ThisNetwork) Permitted() error {
	var sets [2]unix.CapUserData
	if unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0]) != nil || sets[0].Effective&(1<<unix.CAP_NET_RAW) == 0 {
		return errPermission
	}
	return nil
}

type packetSocket struct {
	conn    *packet.Conn
	raw     syscall.RawConn
	control []byte
}

// Open binds to every protocol, since a socket for one hears nothing on a bridge's port.
func (ThisNetwork) Open(port Port, filter []bpf.Instruction) (Socket, error) {
	on, err := net.InterfaceByName(port.Interface)
	if err != nil {
		return nil, errors.New("the interface has gone: check hostapd")
	}
	program, err := bpf.Assemble(filter)
	if err != nil {
		return nil, err
	}
	s := &packetSocket{control: make([]byte, 256)}
	switch s.conn, err = packet.Listen(on, packet.Raw, unix.ETH_P_ALL, &packet.Config{Filter: program}); {
	case errors.Is(err, unix.EPERM):
		return nil, errPermission
	case errors.Is(err, unix.EAFNOSUPPORT):
		return nil, errors.New("probes need packet sockets: add AF_PACKET to the unit's RestrictAddressFamilies, or set probe to false")
	case err != nil:
		return nil, fmt.Errorf("%w; to do without probes, set probe to false", err)
	}
	if s.raw, err = s.conn.SyscallConn(); err == nil {
		// An old kernel lacks these, and then copies each frame that is sent for the filter, or gives no downlink times.
		err = s.raw.Control(func(fd uintptr) {
			_ = unix.SetsockoptInt(int(fd), unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1)
			if port.TxStatus {
				_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_WIFI_STATUS, 1)
			}
		})
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *packetSocket) Close() { _ = s.conn.Close() } // nothing is left to send

// Send never waits, since frames for a station that has gone can fill the socket's buffer.
// A deadline would also run out where only the processor is busy.
func (s *packetSocket) Send(frame []byte) error {
	var err error
	writeErr := s.raw.Write(func(fd uintptr) bool {
		_, err = unix.Write(int(fd), frame)
		return true
	})
	if err = cmp.Or(writeErr, err); err != nil {
		return fmt.Errorf("a probe could not be sent (%w): check the interface's queue, with `tc -s qdisc`", err)
	}
	return nil
}

// Receive reads the error queue first, where the driver reports on each frame that was sent.
func (s *packetSocket) Receive(buffer []byte) (length int, origin Origin, err error) {
	readErr := s.raw.Read(func(fd uintptr) bool {
		var controlLength int
		if length, controlLength, _, _, err = unix.Recvmsg(int(fd), buffer, s.control, unix.MSG_ERRQUEUE|unix.MSG_DONTWAIT); err == nil {
			origin = txStatus(s.control[:controlLength])
			return true
		}
		length, err = unix.Read(int(fd), buffer)
		return !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EINTR)
	})
	return length, origin, cmp.Or(readErr, err)
}

func txStatus(control []byte) Origin {
	messages, _ := unix.ParseSocketControlMessage(control) // what cannot be read acknowledges nothing
	for _, m := range messages {
		if m.Header.Level == unix.SOL_SOCKET && m.Header.Type == unix.SCM_WIFI_STATUS && len(m.Data) == 4 && binary.NativeEndian.Uint32(m.Data) != 0 {
			return Acknowledged
		}
	}
	return Unacknowledged
}
