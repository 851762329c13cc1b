package host

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Any user can take an abstract socket's name first, so a name proves nothing. A socket
// counts only if the kernel vouches for its owner, and a taken name gets a random suffix.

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
		uid, pid, err := peer(conn.(*net.UnixConn))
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

// Listen takes name, unless a trusted process has it. [ClientUID] tells who is at the other end of a connection.
func Listen(name string) (net.Listener, error) {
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
	return credentialListener{listener}, nil
}

// A credentialListener gives each connection its client's user ID as the remote address, which every wrapper passes on.
type credentialListener struct{ net.Listener }

type credentialConn struct {
	net.Conn
	uid int
}

func (l credentialListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	uid, _, _ := peer(conn.(*net.UnixConn)) // a failure gives -1, which is nobody
	return credentialConn{conn, uid}, nil
}

func (c credentialConn) RemoteAddr() net.Addr {
	return &net.UnixAddr{Net: "unix", Name: strconv.Itoa(c.uid)}
}

// ClientUID takes the remote address of a connection that came through Listen. It is -1 for any other.
func ClientUID(remoteAddr string) int {
	if uid, err := strconv.Atoi(remoteAddr); err == nil {
		return uid
	}
	return -1
}

// Lock holds an abstract name, which the kernel frees however the process ends.
func Lock(name string) (release func(), _ error) {
	listener, err := Listen(name)
	if err != nil {
		return nil, err
	}
	go drain(listener)
	return func() { _ = listener.Close() }, nil
}

// drain keeps the backlog from filling, after which Held could not connect.
func drain(listener net.Listener) {
	for {
		switch conn, err := listener.Accept(); {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(time.Second) // out of descriptors, for now
		default:
			_ = conn.Close()
		}
	}
}
