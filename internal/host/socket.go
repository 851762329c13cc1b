package host

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
	"time"
)

// Errors of Dial and Listen.
var (
	ErrNobody = errors.New("nothing listens there")
	ErrTaken  = errors.New("another cwtune listens there")
)

// A StrangerError says that a name is held by another user's process without privileges, whose word counts for nothing.
type StrangerError struct{ UID int }

func (e StrangerError) Error() string {
	return fmt.Sprintf("it is held by user %d, without privileges", e.UID)
}

const dialTimeout = 2 * time.Second

// Dial connects to a trusted listener on name. Failing that, one of the other users' will do.
func Dial(name string, otherUsers ...int) (net.Conn, error) {
	conn, err := dialExcept(name, "", nil)
	if _, held := errors.AsType[StrangerError](err); held && len(otherUsers) > 0 {
		return dialExcept(name, "", otherUsers)
	}
	return conn, err
}

func dialExcept(name, own string, otherUsers []int) (net.Conn, error) {
	addresses := []string{name}
	if isAbstract(name) {
		addresses = append(addresses, slices.DeleteFunc(Proc.Sockets(), func(s string) bool { return !strings.HasPrefix(s, name+"~") })...)
	}
	failure := ErrNobody
	for _, address := range slices.Compact(addresses) {
		if address == own {
			continue
		}
		conn, err := net.DialTimeout("unix", address, dialTimeout)
		if err != nil {
			// Whatever keeps us from an abstract socket may be a stranger's doing.
			if !isAbstract(name) && !errors.Is(err, syscall.ECONNREFUSED) && !errors.Is(err, fs.ErrNotExist) {
				failure = err
			}
			continue
		}
		uid, pid, err := owner(conn.(*net.UnixConn))
		if err == nil && (trusted(Proc.Process(pid), uid) || slices.Contains(otherUsers, uid)) {
			return conn, nil
		}
		_ = conn.Close()
		failure = StrangerError{uid}
	}
	return nil, failure
}

func trusted(p Process, uid int) bool {
	return uid == 0 || uid == os.Geteuid() || p.IsNetworkService(uid)
}

// HeldAsDatagram reports whether a trusted process has bound a datagram socket to
// name. Such a socket does not tell its owner, so the processes are searched.
func HeldAsDatagram(name string) bool {
	conn, err := net.Dial("unixgram", name)
	if err != nil {
		return false
	}
	_ = conn.Close()
	inodes := Proc.Inodes(name)
	return slices.ContainsFunc(Proc.Processes(), func(p Process) bool {
		has, visible := p.HasSocket(inodes)
		if !visible {
			// Only root sees others' descriptors. Failing that, a cwtune of any release may be it.
			has = strings.Contains(path.Base(p.Args()[0]), "cwtune") && p.SharesNetwork()
		}
		return has && trusted(p, p.UID())
	})
}

func isAbstract(name string) bool { return strings.HasPrefix(name, "@") }

// Held reports whether a trusted process listens on name.
func Held(name string) bool { return heldExcept(name, "") }

func heldExcept(name, own string) bool {
	conn, err := dialExcept(name, own, nil)
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}

// Listen takes name, unless a trusted process has it, and hands each connection to
// serve. The kernel frees an abstract name however the process ends, which makes it
// a lock too.
func Listen(name string, serve func(net.Conn)) (stop func(), _ error) {
	if info, err := os.Lstat(name); err == nil && info.Mode().Type() == fs.ModeSocket && !Held(name) {
		_ = os.Remove(name) // left by a crash; if it stays, Listen says so
	}
	listener, err := net.Listen("unix", name)
	if errors.Is(err, syscall.EADDRINUSE) && isAbstract(name) {
		listener, err = net.Listen("unix", name+"~"+rand.Text())
	}
	if err != nil {
		return nil, err
	}
	// Looking only after binding means that two at once cannot both miss the other.
	if isAbstract(name) && heldExcept(name, listener.Addr().String()) {
		return nil, errors.Join(ErrTaken, listener.Close())
	}

	done := make(chan struct{})
	go func() {
		defer close(done)
		accept(listener, serve)
	}()
	return func() {
		_ = listener.Close()
		<-done
	}, nil
}

func accept(listener net.Listener, serve func(net.Conn)) {
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			time.Sleep(time.Second) // out of descriptors, for now
			continue
		}
		serve(conn)
		_ = conn.Close()
	}
}
