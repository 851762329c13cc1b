package hostapd

import "golang.org/x/sys/unix"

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
