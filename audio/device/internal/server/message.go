package server

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"
)

// The protocol's messages are lists of values, each after a letter for its type.
const (
	tagText, tagNoText = 't', 'N'
	tagNumber, tagByte = 'L', 'B'
	tagTrue, tagFalse  = '1', '0'
	tagBytes           = 'x'
	tagSampleSpec      = 'a'
	tagChannelMap      = 'm'
	tagVolumes         = 'v'
	tagProperties      = 'P'
	tagFormat          = 'f'
)

var errMalformed = errors.New("the sound server's reply cannot be understood")

// arguments is a message that is being written.
type arguments []byte

func (a arguments) number(n uint32) arguments {
	return binary.BigEndian.AppendUint32(append(a, tagNumber), n)
}

func (a arguments) text(s string) arguments {
	if s == "" {
		return append(a, tagNoText)
	}
	return append(append(append(a, tagText), s...), 0)
}

func (a arguments) bytes(b []byte) arguments {
	return append(binary.BigEndian.AppendUint32(append(a, tagBytes), uint32(len(b))), b...)
}

func (a arguments) properties(p map[string]string) arguments {
	a = append(a, tagProperties)
	for _, key := range slices.Sorted(maps.Keys(p)) {
		value := []byte(p[key] + "\x00")
		a = a.text(key).number(uint32(len(value))).bytes(value)
	}
	return append(a, tagNoText)
}

// message is the unread part of what the server sent. Whatever does not fit
// sets err and empties it, so every loop over it ends and all reads give zeros.
type message struct {
	rest []byte
	err  error
}

func (m *message) more() bool { return len(m.rest) > 0 }

func (m *message) fail() { m.rest, m.err = nil, errMalformed }

func (m *message) take(n uint64) []byte {
	if n > uint64(len(m.rest)) {
		m.fail()
		return nil
	}
	taken := m.rest[:n]
	m.rest = m.rest[n:]
	return taken
}

// unsigned reads an integer of so many bytes.
func (m *message) unsigned(size uint64) (n uint64) {
	for _, b := range m.take(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

// expect reads a value's type, which must be one of these.
func (m *message) expect(tags ...byte) byte {
	tag := byte(m.unsigned(1))
	if !slices.Contains(tags, tag) {
		m.fail()
	}
	return tag
}

func (m *message) number() uint32 {
	if m.expect(tagNumber, tagByte) == tagByte {
		return uint32(m.unsigned(1))
	}
	return uint32(m.unsigned(4))
}

func (m *message) flag() bool { return m.expect(tagTrue, tagFalse) == tagTrue }

func (m *message) text() string {
	if m.expect(tagText, tagNoText) != tagText {
		return ""
	}
	text, rest, ended := bytes.Cut(m.rest, []byte{0})
	if m.rest = rest; !ended {
		m.fail()
	}
	return string(text)
}

func (m *message) bytes() []byte {
	m.expect(tagBytes)
	return m.take(m.unsigned(4))
}

// rate reads a sample specification.
func (m *message) rate() int {
	m.expect(tagSampleSpec)
	m.take(2) // the encoding and the channels
	return int(m.unsigned(4) & (1<<31 - 1))
}

func (m *message) channelMap() []byte {
	m.expect(tagChannelMap)
	return m.take(m.unsigned(1))
}

// turnedOff reads a volume per channel, and reports whether all are zero.
func (m *message) turnedOff() bool {
	m.expect(tagVolumes)
	volumes := m.take(4 * m.unsigned(1))
	return len(volumes) > 0 && slices.Max(volumes) == 0
}

func (m *message) properties() map[string]string {
	m.expect(tagProperties)
	p := map[string]string{}
	for key := m.text(); key != ""; key = m.text() {
		m.number() // the length, which comes again
		p[key] = strings.TrimSuffix(string(m.bytes()), "\x00")
	}
	return p
}

// each reads a count, and calls read so many times.
func (m *message) each(read func()) {
	for n := m.number(); n > 0 && m.err == nil; n-- {
		read()
	}
}

// skip passes over values of any type.
func (m *message) skip(values int) {
	for range values {
		if !m.more() {
			m.fail()
			return
		}
		switch m.rest[0] {
		case tagText, tagNoText:
			m.text()
		case tagNumber, tagByte:
			m.number()
		case tagTrue, tagFalse:
			m.flag()
		case tagSampleSpec:
			m.rate()
		case tagChannelMap:
			m.channelMap()
		case tagVolumes:
			m.turnedOff()
		case tagProperties:
			m.properties()
		case tagFormat:
			m.take(1)
			m.number()
			m.properties()
		case 'V': // a volume
			m.take(1 + 4)
		case 'U', 'R', 'r': // microseconds, and long integers
			m.take(1 + 8)
		default:
			m.fail()
		}
	}
}
