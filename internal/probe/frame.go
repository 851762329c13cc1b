package probe

import (
	"encoding/binary"
	"net"
	"net/netip"
	"slices"

	"golang.org/x/net/bpf"
)

type (
	// A MAC is a hardware address.
	MAC [6]byte
	// An identifier is in every probe of one prober, for the kernel's filter. A nonce is in one probe alone.
	identifier [4]byte
	nonce      [8]byte
)

func (m MAC) String() string { return net.HardwareAddr(m[:]).String() }

// An Endpoint is one end of a frame.
type Endpoint struct {
	MAC MAC
	IP  netip.Addr
}

const (
	typeIPv4, typeARP, typeIPv6 = 0x0800, 0x0806, 0x86dd
	protocolICMP, protocolICMP6 = 1, 58

	echo4, reply4               = 8, 0
	echo6, reply6               = 128, 129
	solicitation, advertisement = 135, 136
	ethernetBytes, headerBytes6 = 14, 40
	headerBytes4, messageBytes  = 20, 8 + len(nonce{})
	solicitationBytes, arpBytes = 24, 28
	// mostFrameBytes holds any frame that is of interest, with IPv4 options or an address option.
	mostFrameBytes = 128
)

// checksum is RFC 1071's, over parts of even length. That of a sound message is zero.
func checksum(parts ...[]byte) uint16 {
	var sum uint32
	for _, part := range parts {
		for pair := range slices.Chunk(part, 2) {
			sum += uint32(pair[0]) << 8
			if len(pair) == 2 {
				sum += uint32(pair[1])
			}
		}
	}
	sum = sum>>16 + sum&0xffff
	return ^uint16(sum + sum>>16)
}

// checksum6 takes in the pseudo-header of RFC 8200, 8.1.
func checksum6(addresses, message []byte) uint16 {
	return checksum(addresses, []byte{0, byte(len(message)), 0, protocolICMP6}, message)
}

// wrap puts an ICMP message, whose checksum it fills in, into a frame. Its class is best effort.
func wrap(from, to Endpoint, message []byte) []byte {
	const hops = 255 // neighbour discovery takes no other
	addresses, link := slices.Concat(from.IP.AsSlice(), to.IP.AsSlice()), slices.Concat(to.MAC[:], from.MAC[:])
	if to.IP.Is6() {
		binary.BigEndian.PutUint16(message[2:], checksum6(addresses, message))
		return slices.Concat(binary.BigEndian.AppendUint16(link, typeIPv6), []byte{6 << 4, 0, 0, 0, 0, byte(len(message)), protocolICMP6, hops}, addresses, message)
	}
	const dontFragment = 0x40
	header := append([]byte{4<<4 | headerBytes4/4, 0, 0, byte(headerBytes4 + len(message)), 0, 0, dontFragment, 0, hops, protocolICMP, 0, 0}, addresses...)
	binary.BigEndian.PutUint16(header[10:], checksum(header))
	binary.BigEndian.PutUint16(message[2:], checksum(message))
	return slices.Concat(binary.BigEndian.AppendUint16(link, typeIPv4), header, message)
}

// echoFrame fills ICMP's identifier and sequence number with id, and ends with the nonce.
func echoFrame(from, to Endpoint, id identifier, n nonce) []byte {
	kind := byte(echo4)
	if to.IP.Is6() {
		kind = echo6
	}
	return wrap(from, to, slices.Concat([]byte{kind, 0, 0, 0}, id[:], n[:]))
}

// The flags of a neighbour advertisement.
const flagRouter, flagSolicited, flagOverride byte = 0x80, 0x40, 0x20

// advertisementFrame answers a solicitation for the address of from (RFC 4861, 4.4).
func advertisementFrame(from, to Endpoint, flags byte) []byte {
	const targetAddressOption = 2
	return wrap(from, to, slices.Concat([]byte{advertisement, 0, 0, 0, flags | flagSolicited, 0, 0, 0}, from.IP.AsSlice(), []byte{targetAddressOption, 1}, from.MAC[:]))
}

// A kind is what a frame from a station is. That of a malformed one is zero.
type kind int

const (
	echoReply kind = iota + 1
	neighborSolicitation
	arp
)

type message struct {
	kind kind
	from Endpoint
	// nonce is an echo reply's, and target a neighbour solicitation's.
	nonce  nonce
	target netip.Addr
}

// parse takes any bytes.
func parse(frame []byte) message {
	if len(frame) < ethernetBytes {
		return message{}
	}
	var m message
	switch packet := frame[ethernetBytes:]; binary.BigEndian.Uint16(frame[12:]) {
	case typeIPv4:
		m = parse4(packet)
	case typeIPv6:
		m = parse6(packet)
	case typeARP:
		if len(packet) >= arpBytes && binary.BigEndian.Uint16(packet[2:]) == typeIPv4 && packet[4] == 6 && packet[5] == 4 {
			m.kind, m.from.IP = arp, netip.AddrFrom4([4]byte(packet[14:]))
		}
	}
	m.from.MAC = MAC(frame[6:])
	return m
}

func parse4(packet []byte) message {
	if len(packet) < headerBytes4 || packet[0]>>4 != 4 || packet[9] != protocolICMP {
		return message{}
	}
	start, end := 4*int(packet[0]&0xf), int(binary.BigEndian.Uint16(packet[2:]))
	if start < headerBytes4 || end != start+messageBytes || end > len(packet) || packet[start] != reply4 || checksum(packet[start:end]) != 0 {
		return message{}
	}
	return message{kind: echoReply, nonce: nonce(packet[start+8:])}
}

func parse6(packet []byte) message {
	if len(packet) < headerBytes6 || packet[0]>>4 != 6 || packet[6] != protocolICMP6 {
		return message{}
	}
	length, body := int(binary.BigEndian.Uint16(packet[4:])), packet[headerBytes6:]
	if length < messageBytes || length > min(len(body), mostFrameBytes) || checksum6(packet[8:headerBytes6], body[:length]) != 0 {
		return message{}
	}
	from := Endpoint{IP: netip.AddrFrom16([16]byte(packet[8:]))}
	switch {
	case body[0] == reply6 && length == messageBytes:
		return message{kind: echoReply, from: from, nonce: nonce(body[8:])}
	case body[0] == solicitation && length >= solicitationBytes:
		return message{kind: neighborSolicitation, from: from, target: netip.AddrFrom16([16]byte(body[8:]))}
	}
	return message{}
}

// filter has the kernel pass only ARP, neighbour solicitations, and echo replies with the identifier.
func filter(id identifier) []bpf.Instruction {
	const icmp6 = ethernetBytes + headerBytes6
	return []bpf.Instruction{
		bpf.LoadAbsolute{Off: 12, Size: 2},
		bpf.JumpIf{Val: typeARP, SkipTrue: 16},
		bpf.JumpIf{Val: typeIPv4, SkipFalse: 7},

		bpf.LoadAbsolute{Off: ethernetBytes + 9, Size: 1},
		bpf.JumpIf{Val: protocolICMP, SkipFalse: 14},
		bpf.LoadMemShift{Off: ethernetBytes},
		bpf.LoadIndirect{Off: ethernetBytes, Size: 1},
		bpf.JumpIf{Val: reply4, SkipFalse: 11},
		bpf.LoadIndirect{Off: ethernetBytes + 4, Size: 4},
		bpf.Jump{Skip: 7},

		bpf.JumpIf{Val: typeIPv6, SkipFalse: 8},
		bpf.LoadAbsolute{Off: ethernetBytes + 6, Size: 1},
		bpf.JumpIf{Val: protocolICMP6, SkipFalse: 6},
		bpf.LoadAbsolute{Off: icmp6, Size: 1},
		bpf.JumpIf{Val: solicitation, SkipTrue: 3},
		bpf.JumpIf{Val: reply6, SkipFalse: 3},
		bpf.LoadAbsolute{Off: icmp6 + 4, Size: 4},

		bpf.JumpIf{Val: binary.BigEndian.Uint32(id[:]), SkipFalse: 1},
		bpf.RetConstant{Val: mostFrameBytes},
		bpf.RetConstant{Val: 0},
	}
}
