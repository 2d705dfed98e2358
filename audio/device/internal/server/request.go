package server

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

// The protocol's commands.
const (
	opError            = 0
	opReply            = 2
	opAuth             = 8
	opSetClientName    = 9
	opServerInfo       = 20
	opSinkInfo         = 21
	opSinkList         = 22
	opSourceInfo       = 23
	opSourceList       = 24
	opModuleList       = 26
	opClientList       = 28
	opSinkInputInfo    = 29
	opSourceOutputInfo = 31
	opSubscribe        = 35
	opLoadModule       = 51
	opUnloadModule     = 52
	opEvent            = 66
	opMoveSinkInput    = 67
	opMoveSourceOutput = 68
	opCardList         = 89
)

const (
	noIndex             = math.MaxUint32 // also the channel of packets that hold no sound
	headerSize          = 20
	largestPacket       = 64 << 20
	protocolVersion     = 32
	oldestServerVersion = 29 // of 2014; replies have had one layout from it to ours
)

// refusal is the server's number for why it did not do as asked.
type refusal uint32

const errNoSuchEntity refusal = 5

func (r refusal) Error() string {
	reasons := map[refusal]string{1: "access denied", 3: "invalid argument", errNoSuchEntity: "no such entity", 14: "the module failed to start", 19: "not supported"}
	if reason, known := reasons[r]; known {
		return reason
	}
	return fmt.Sprintf("error %d of the sound server", uint32(r))
}

var errNoAnswer = errors.New("the sound server does not answer")

// reply answers the request with that serial number.
type reply struct {
	serial  uint32
	refused bool
	message
}

// event says that something of the server's has come, changed or gone.
type event struct{ kind, index uint32 }

// request sends a command and hands the reply to read, which may be nil.
func (c *Client) request(op uint32, args arguments, read func(*message)) error {
	c.serial++
	body := append(arguments{}.number(op).number(c.serial), args...)
	_ = c.conn.SetWriteDeadline(time.Now().Add(answerWithin)) // if the connection is closed, so says Write
	if _, err := c.conn.Write(packet(body)); err != nil {
		return ErrGone
	}
	for timeout := time.After(answerWithin); ; {
		select {
		case <-timeout:
			return errNoAnswer
		case <-c.closed:
			return ErrGone
		case r := <-c.replies:
			switch {
			case r.serial != c.serial: // it came too late for its request
				continue
			case r.refused:
				return refusal(r.number())
			case read != nil:
				read(&r.message)
			}
			return r.err
		}
	}
}

// list is request for a command whose reply is any number of entries.
func list[T any](c *Client, op uint32, read func(*message) T) (entries []T, err error) {
	err = c.request(op, nil, func(m *message) {
		for m.more() {
			entries = append(entries, read(m))
		}
	})
	return entries, err
}

func packet(body []byte) []byte {
	header := make([]byte, headerSize)
	binary.BigEndian.PutUint32(header, uint32(len(body)))
	binary.BigEndian.PutUint32(header[4:], noIndex)
	return append(header, body...)
}

func readPacket(from io.Reader) (message, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(from, header[:]); err != nil {
		return message{}, err
	}
	size := binary.BigEndian.Uint32(header[:])
	if size > largestPacket {
		return message{}, errMalformed
	}
	var body bytes.Buffer
	_, err := io.CopyN(&body, from, int64(size))
	return message{rest: body.Bytes()}, err
}

// receive sorts what the server sends until it hangs up. It waits for nobody.
func (c *Client) receive() {
	defer close(c.closed)
	for {
		m, err := readPacket(c.conn)
		if err != nil {
			return
		}
		switch op, serial := m.number(), m.number(); {
		case m.err != nil:
		case op == opReply, op == opError:
			offer(c.replies, reply{serial, op == opError, m})
		case op == opEvent:
			offer(c.events, event{m.number(), m.number()})
		}
	}
}

func offer[T any](to chan<- T, value T) {
	select {
	case to <- value:
	default:
	}
}
