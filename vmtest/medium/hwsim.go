//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// These are from the kernel's mac80211_hwsim.h.
const (
	cmdRegister, cmdFrame, cmdTxInfo = 1, 2, 3

	attrReceiver, attrTransmitter, attrFrame, attrFlags = 1, 2, 3, 4
	attrRxRate, attrSignal, attrTxInfo, attrCookie      = 5, 6, 7, 8
	attrFrequency                                       = 19

	flagWantsStatus, flagAcknowledged = 1, 4
)

const (
	signalDBm = -50
	// shortestFrame has a receiver's address.
	shortestFrame = addressAt + 6
)

// A kernel is the driver of all radios. After an error it does nothing.
//
// Its socket is a plain blocking one, since the caller waits for it to the microsecond.
type kernel struct {
	socket int
	family uint16
	radios int
	buffer []byte
	err    error
}

// register has the driver hand its frames to this process, until it ends.
func register(radios int) (*kernel, error) {
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return nil, err
	}
	family, err := conn.GetFamily("MAC80211_HWSIM")
	if err = errors.Join(err, conn.Close()); err != nil {
		return nil, fmt.Errorf("mac80211_hwsim is not loaded: %w", err)
	}
	socket, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW, unix.NETLINK_GENERIC)
	if err != nil {
		return nil, err
	}
	k := &kernel{socket: socket, family: family.ID, radios: radios, buffer: make([]byte, 8192)}
	k.err = unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 64<<20)
	k.send(cmdRegister, netlink.NewAttributeEncoder())
	return k, k.err
}

func (k *kernel) send(command uint8, attributes *netlink.AttributeEncoder) {
	data, encodeErr := attributes.Encode()
	body, bodyErr := genetlink.Message{Header: genetlink.Header{Command: command, Version: 1}, Data: data}.MarshalBinary()
	header := netlink.Header{Length: uint32(unix.NLMSG_HDRLEN + len(body)), Type: netlink.HeaderType(k.family), Flags: netlink.Request}
	message, messageErr := netlink.Message{Header: header, Data: body}.MarshalBinary()
	if k.err = cmp.Or(k.err, encodeErr, bodyErr, messageErr); k.err == nil {
		_, k.err = unix.Write(k.socket, message)
	}
}

// receive returns nil for any other message than a frame, such as a radio's refusal of one.
func (k *kernel) receive() *frame {
	length, err := unix.Read(k.socket, k.buffer)
	if err != nil {
		k.err = err
		return nil
	}
	var message netlink.Message
	if message.UnmarshalBinary(k.buffer[:length]) != nil || message.Header.Type != netlink.HeaderType(k.family) {
		return nil
	}
	attributes, err := netlink.NewAttributeDecoder(message.Data[unix.GENL_HDRLEN:])
	if err != nil {
		k.err = err
		return nil
	}
	f := decodeFrame(attributes)
	if len(f.bytes) < shortestFrame {
		return nil
	}
	return f
}

func decodeFrame(attributes *netlink.AttributeDecoder) *frame {
	f := &frame{}
	for attributes.Next() {
		switch attributes.Type() {
		case attrTransmitter:
			f.from = int(attributes.Bytes()[4])
		case attrFrame:
			f.bytes = attributes.Bytes()
		case attrFlags:
			f.flags = attributes.Uint32()
		case attrCookie:
			f.cookie = attributes.Uint64()
		case attrFrequency:
			f.frequency = attributes.Uint32()
		case attrTxInfo: // the first of rate control's choices
			f.rate = min(max(0, int(int8(attributes.Bytes()[0]))), len(legacyMbps)-1)
		}
	}
	return f
}

func addressOf(radio int) []byte { return []byte{0x42, 0, 0, 0, byte(radio), 0} }

func (k *kernel) deliver(f *frame) {
	switch {
	case !f.isGroup():
		k.deliverTo(f.to(), f)
	case f.from != apRadio:
		k.deliverTo(apRadio, f)
	default:
		for station := 1; station < k.radios; station++ {
			k.deliverTo(station, f)
		}
	}
}

func (k *kernel) deliverTo(radio int, f *frame) {
	attributes := netlink.NewAttributeEncoder()
	attributes.Bytes(attrReceiver, addressOf(radio))
	attributes.Bytes(attrFrame, f.bytes)
	attributes.Uint32(attrRxRate, uint32(f.rate))
	attributes.Int32(attrSignal, signalDBm)
	attributes.Uint32(attrFrequency, f.frequency)
	k.send(cmdFrame, attributes)
}

// finish reports a frame that was dropped as acknowledged, unless its sender asked. mac80211
// would take a failure for a bad link, and a real queue's drop says nothing of the link.
func (k *kernel) finish(f *frame, o outcome) {
	flags := f.flags
	if o == acknowledged || (o == dropped && flags&flagWantsStatus == 0) {
		flags |= flagAcknowledged
	}
	const noRate = 0xff
	attributes := netlink.NewAttributeEncoder()
	attributes.Bytes(attrTransmitter, addressOf(f.from))
	attributes.Uint64(attrCookie, f.cookie)
	attributes.Uint32(attrFlags, flags)
	attributes.Int32(attrSignal, signalDBm)
	attributes.Bytes(attrTxInfo, []byte{byte(f.rate), byte(max(1, f.attempts)), noRate, 0, noRate, 0, noRate, 0})
	k.send(cmdTxInfo, attributes)
}
