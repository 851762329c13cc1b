package hostapd

import (
	"cmp"
	"net"
	"unsafe"

	"golang.org/x/sys/unix"
)

// askForSender has the kernel attach the sender's credentials to each reply.
// Without them a reply only goes unattributed.
func askForSender(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_PASSCRED, 1) }

// sender returns the ID of the process that replied, or zero.
func sender(control []byte) int {
	messages, _ := unix.ParseSocketControlMessage(control)
	for i := range messages {
		if credentials, err := unix.ParseUnixCredentials(&messages[i]); err == nil {
			return int(credentials.Pid)
		}
	}
	return 0
}

// mmsghdr is that of sendmmsg(2).
type mmsghdr struct {
	header unix.Msghdr
	_      uint32 // the kernel writes the length here
}

// sendTogether takes one call of sendmmsg, unless the receiver's queue is full.
func sendTogether(conn *net.UnixConn, commands []string) error {
	unsent := make([]mmsghdr, len(commands))
	for i, command := range commands {
		part := &unix.Iovec{Base: unsafe.StringData(command)}
		part.SetLen(len(command))
		unsent[i].header.Iov = part
		unsent[i].header.SetIovlen(1)
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = raw.Write(func(fd uintptr) (done bool) {
		for len(unsent) > 0 && failure == nil {
			switch sent, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, fd, uintptr(unsafe.Pointer(&unsent[0])), uintptr(len(unsent)), 0, 0, 0); errno {
			case 0:
				unsent = unsent[sent:]
			case unix.EAGAIN:
				return false
			default:
				failure = errno
			}
		}
		return true
	})
	return cmp.Or(err, failure)
}
