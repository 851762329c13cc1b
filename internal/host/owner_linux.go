package host

import (
	"errors"
	"net"

	"golang.org/x/sys/unix"
)

// owner returns who called listen on the other end.
func owner(conn *net.UnixConn) (uid, pid int, _ error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return -1, 0, err
	}
	var peer *unix.Ucred
	controlErr := raw.Control(func(fd uintptr) { peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) })
	if err = errors.Join(controlErr, err); err != nil {
		return -1, 0, err
	}
	return int(peer.Uid), int(peer.Pid), nil
}
