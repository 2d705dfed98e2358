package server

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Endpoint is a source or a sink.
type Endpoint struct {
	ID          string // the server's name for it
	Description string
	IsSink      bool
	Rate        int
	Positions   []string // of its channels
	MonitorOf   string   // the ID of the sink whose sound this source repeats
	Default     bool
	Muted       bool   // or turned down to nothing
	Ours        bool   // made by some run of Unbraid
	Hidden      string // says that its card has more channels, and how to get them
	Profiles    string // names its card's profiles that may have more

	index, card uint32
	properties  map[string]string
}

// Survey is what a server has.
type Survey struct {
	PipeWire  bool
	Local     bool
	Endpoints []Endpoint
}

// Name is that of the kind of server.
func (s Survey) Name() string {
	if s.PipeWire {
		return "PipeWire"
	}
	return "PulseAudio"
}

// Find returns the source or sink with an ID, or nil.
func (s Survey) Find(id string, isSink bool) *Endpoint {
	return s.first(isSink, func(e Endpoint) bool { return e.ID == id })
}

// Default returns the server's default source or sink, or nil.
func (s Survey) Default(isSink bool) *Endpoint {
	return s.first(isSink, func(e Endpoint) bool { return e.Default })
}

// Resolve is Find for every way in which the server's own clients may name a
// source or sink: also by its number, and as @DEFAULT_SOURCE@ and the like.
func (s Survey) Resolve(name string, isSink bool) *Endpoint {
	switch sink := s.Default(true); {
	case name == "@DEFAULT_SINK@" && isSink, name == "@DEFAULT_SOURCE@" && !isSink:
		return s.Default(isSink)
	case name == "@DEFAULT_MONITOR@" && sink != nil:
		return s.first(isSink, func(e Endpoint) bool { return e.MonitorOf == sink.ID })
	}
	return cmp.Or(s.Find(name, isSink),
		s.first(isSink, func(e Endpoint) bool { return strconv.FormatUint(uint64(e.index), 10) == name }),
		s.first(isSink, func(e Endpoint) bool { return name != "" && e.properties["object.id"] == name }))
}

func (s Survey) first(isSink bool, fits func(Endpoint) bool) *Endpoint {
	for i, e := range s.Endpoints {
		if e.IsSink == isSink && fits(e) {
			return &s.Endpoints[i]
		}
	}
	return nil
}

// readEndpoint reads a source or a sink. A sink's MonitorOf is its monitor.
func readEndpoint(m *message) Endpoint {
	e := Endpoint{index: m.number(), ID: m.text(), Description: m.text(), Rate: m.rate(), Positions: positionNames(m.channelMap())}
	m.skip(1) // module
	turnedOff := m.turnedOff()
	e.Muted = m.flag() || turnedOff
	m.skip(1) // the index of the next
	e.MonitorOf = m.text()
	m.skip(3) // latency, driver, flags
	e.properties = m.properties()
	m.skip(4) // latency asked for, base volume, state, volume steps
	e.card = m.number()
	m.each(func() { m.skip(4) }) // ports
	m.skip(1)                    // the active one
	m.each(func() { m.skip(1) }) // formats
	_, e.Ours = e.properties[OwnerKey]
	e.Description = cmp.Or(e.Description, e.ID)
	return e
}

// Survey lists the sources and sinks.
func (c *Client) Survey() (Survey, error) {
	s := Survey{Local: c.conn.RemoteAddr().Network() == "unix"}
	var defaultSink, defaultSource string
	err := c.request(opServerInfo, nil, func(m *message) {
		s.PipeWire = strings.Contains(m.text(), "PipeWire")
		m.skip(4) // version, user, host, sample specification
		defaultSink, defaultSource = m.text(), m.text()
	})
	if err != nil {
		return Survey{}, err
	}
	sources, sourcesErr := list(c, opSourceList, readEndpoint)
	sinks, sinksErr := list(c, opSinkList, readEndpoint)
	cards, cardsErr := list(c, opCardList, readCard)
	if err := cmp.Or(sourcesErr, sinksErr, cardsErr); err != nil {
		return Survey{}, err
	}
	for _, e := range sinks {
		e.IsSink, e.Default, e.MonitorOf = true, e.ID == defaultSink, ""
		s.Endpoints = append(s.Endpoints, e)
	}
	for _, e := range sources {
		sink := s.Find(e.MonitorOf, true)
		e.Default, e.MonitorOf = e.ID == defaultSource, ""
		if sink != nil {
			e.MonitorOf, e.Ours = sink.ID, sink.Ours
		} else if i := slices.IndexFunc(cards, func(c card) bool { return c.index == e.card }); i >= 0 {
			e.Hidden, e.Profiles = cardAdvice(cards[i], len(e.Positions), usbStream(e.properties))
		}
		s.Endpoints = append(s.Endpoints, e)
	}
	slices.SortStableFunc(s.Endpoints, func(a, b Endpoint) int { return a.rank() - b.rank() })
	return s, nil
}

// rank puts microphones first and monitors last.
func (e Endpoint) rank() int {
	switch {
	case e.MonitorOf != "":
		return 2
	case e.IsSink:
		return 1
	}
	return 0
}

// numberedPositions lie between those of the two lists.
const numberedPositions = 32

var (
	speakerPositions = []string{"mono", "front-left", "front-right", "front-center", "rear-center", "rear-left", "rear-right",
		"lfe", "front-left-of-center", "front-right-of-center", "side-left", "side-right"}
	topPositions = []string{"top-center", "top-front-left", "top-front-right", "top-front-center", "top-rear-left", "top-rear-right", "top-rear-center"}
)

func positionNames(channels []byte) []string {
	names := make([]string, len(channels))
	for i, position := range channels {
		switch top := int(position) - len(speakerPositions) - numberedPositions; {
		case int(position) < len(speakerPositions):
			names[i] = speakerPositions[position]
		case top >= 0 && top < len(topPositions):
			names[i] = topPositions[top]
		default:
			names[i] = fmt.Sprint("aux", int(position)-len(speakerPositions))
		}
	}
	return names
}
