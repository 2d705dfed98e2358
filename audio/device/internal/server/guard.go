package server

import "errors"

// StreamKey is the property that marks the stream that a Client guards, with its Token.
const StreamKey = "unbraid.stream"

var (
	// ErrRemoved says that a source or sink has left the server.
	ErrRemoved = errors.New("it was unplugged, or its profile was changed")
	// ErrGone says that the server has hung up.
	ErrGone = errors.New("the sound server has stopped")
)

// An event's kind is what it is about, and what happened to that.
const (
	aboutSink = iota
	aboutSource
	aboutSinkInput
	aboutSourceOutput

	aboutMask, changeMask, removal = 0x0f, 0x30, 0x20
)

// Subscribe starts collecting the events that Guard needs.
func (c *Client) Subscribe() error {
	return c.request(opSubscribe, arguments{}.number(1<<aboutSink|1<<aboutSource|1<<aboutSinkInput|1<<aboutSourceOutput), nil)
}

// Watch says what Guard looks after, besides the stream that is marked with
// StreamKey. Any of the endpoints may be nil.
type Watch struct {
	Device *Endpoint // must not go
	// Home is where the stream is kept: PulseAudio moves the streams of a
	// default device to the next default.
	Home *Endpoint
	// Outlet is a source that repeats the stream. It counts as the stream when it is muted.
	Outlet *Endpoint
	// Muted is told whether the stream is muted or turned down to nothing.
	Muted func(bool)
}

// Guard returns an error as soon as the device is gone, or nil when quit is closed.
func (c *Client) Guard(w Watch, quit <-chan struct{}) error {
	var streamMuted bool
	outletMuted := c.isMuted(w.Outlet)
	if c.isRemoved(w.Device) {
		return ErrRemoved
	}
	for {
		w.Muted(streamMuted || outletMuted)
		select {
		case <-quit:
			return nil
		case <-c.closed:
			return ErrGone
		case e := <-c.events:
			switch about, removed := e.kind&aboutMask, e.kind&changeMask == removal; {
			case removed && e.isAbout(w.Device):
				return ErrRemoved
			case removed && about == aboutSink && c.isRemoved(w.Device): // PipeWire says nothing of its monitor
				return ErrRemoved
			case e.isAbout(w.Outlet):
				outletMuted = c.isMuted(w.Outlet)
			case !removed && (about == aboutSinkInput || about == aboutSourceOutput):
				if s, ours := c.ownStream(e); ours {
					streamMuted = s.muted
					c.bringHome(s, w.Home)
				}
			}
		}
	}
}

func (e event) isAbout(device *Endpoint) bool {
	if device == nil || e.index != device.index {
		return false
	}
	return device.IsSink && e.kind&aboutMask == aboutSink || !device.IsSink && e.kind&aboutMask == aboutSource
}

// look asks how an endpoint is now.
func (c *Client) look(device *Endpoint) (now Endpoint, err error) {
	op := uint32(opSourceInfo)
	if device.IsSink {
		op = opSinkInfo
	}
	err = c.request(op, arguments{}.number(noIndex).text(device.ID), func(m *message) { now = readEndpoint(m) })
	return now, err
}

func (c *Client) isRemoved(device *Endpoint) bool {
	if device == nil {
		return false
	}
	_, err := c.look(device)
	return errors.Is(err, errNoSuchEntity)
}

func (c *Client) isMuted(device *Endpoint) bool {
	if device == nil {
		return false
	}
	now, err := c.look(device)
	return err == nil && now.Muted
}

// stream is a program's connection to a source or sink.
type stream struct {
	index, device uint32
	muted         bool
	properties    map[string]string
}

func readStreamStart(m *message) stream {
	s := stream{index: m.number()}
	m.skip(3) // name, module, client
	s.device = m.number()
	m.skip(2) // sample specification, channel map
	return s
}

func readSinkInput(m *message) stream {
	s := readStreamStart(m)
	turnedOff := m.turnedOff()
	m.skip(4) // two latencies, resampler, driver
	s.muted, s.properties = m.flag() || turnedOff, m.properties()
	return s
}

func readSourceOutput(m *message) stream {
	s := readStreamStart(m)
	m.skip(4) // two latencies, resampler, driver
	s.properties = m.properties()
	m.skip(1) // corked
	turnedOff := m.turnedOff()
	s.muted = m.flag() || turnedOff
	return s
}

// ownStream looks up the stream of an event, and reports whether it is c's.
func (c *Client) ownStream(e event) (s stream, ours bool) {
	op, read := uint32(opSourceOutputInfo), readSourceOutput
	if e.kind&aboutMask == aboutSinkInput {
		op, read = opSinkInputInfo, readSinkInput
	}
	err := c.request(op, arguments{}.number(e.index), func(m *message) { s = read(m) })
	return s, err == nil && s.properties[StreamKey] == c.Token
}

// bringHome moves a stream back. A failure means that the stream or its home
// has gone, of which an event follows.
func (c *Client) bringHome(s stream, home *Endpoint) {
	if home == nil || s.device == home.index {
		return
	}
	op := uint32(opMoveSourceOutput)
	if home.IsSink {
		op = opMoveSinkInput
	}
	_ = c.request(op, arguments{}.number(s.index).number(home.index).text(""), nil)
}
