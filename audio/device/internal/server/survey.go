package server

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jfreymuth/pulse/proto"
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
	Muted       bool
	Ours        bool   // made by some run of Unbraid
	Hidden      string // says that its card has more channels, and how to get them
	Profiles    string // names its card's profiles that may have more

	index uint32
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
	for i, e := range s.Endpoints {
		if e.ID == id && e.IsSink == isSink {
			return &s.Endpoints[i]
		}
	}
	return nil
}

// Survey lists the sources and sinks.
func (c *Client) Survey() (Survey, error) {
	var (
		info    proto.GetServerInfoReply
		sources proto.GetSourceInfoListReply
		sinks   proto.GetSinkInfoListReply
		cards   proto.GetCardInfoListReply
	)
	if err := c.proto.Request(&proto.GetServerInfo{}, &info); err != nil {
		return Survey{}, err
	}
	err := cmp.Or(
		c.proto.Request(&proto.GetSourceInfoList{}, &sources),
		c.proto.Request(&proto.GetSinkInfoList{}, &sinks),
		c.proto.Request(&proto.GetCardInfoList{}, &cards))
	if err != nil {
		return Survey{}, err
	}
	s := Survey{PipeWire: strings.Contains(info.PackageName, "PipeWire"), Local: c.conn.RemoteAddr().Network() == "unix"}
	for _, sink := range sinks {
		s.Endpoints = append(s.Endpoints, Endpoint{
			ID: sink.SinkName, Description: cmp.Or(sink.Device, sink.SinkName), IsSink: true, index: sink.SinkIndex,
			Rate: int(sink.Rate), Positions: positionNames(sink.ChannelMap), Muted: sink.Mute,
			Default: sink.SinkName == info.DefaultSinkName, Ours: sink.Properties[OwnerKey] != nil,
		})
	}
	for _, source := range sources {
		e := Endpoint{
			ID: source.SourceName, Description: cmp.Or(source.Device, source.SourceName), index: source.SourceIndex,
			Rate: int(source.Rate), Positions: positionNames(source.ChannelMap), Muted: source.Mute,
			Default: source.SourceName == info.DefaultSourceName, Ours: source.Properties[OwnerKey] != nil,
		}
		// In a source's reply this field names the sink.
		if sink := s.Find(source.MonitorSourceName, true); sink != nil {
			e.MonitorOf, e.Ours = sink.ID, sink.Ours
		} else if i := slices.IndexFunc(cards, func(card *proto.GetCardInfoReply) bool { return card.CardIndex == source.CardIndex }); i >= 0 {
			e.Hidden, e.Profiles = cardAdvice(cards[i], len(e.Positions), usbStream(source.Properties))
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

var (
	speakerPositions = []string{"mono", "front-left", "front-right", "front-center", "rear-center", "rear-left", "rear-right",
		"lfe", "front-left-of-center", "front-right-of-center", "side-left", "side-right"}
	topPositions = []string{"top-center", "top-front-left", "top-front-right", "top-front-center", "top-rear-left", "top-rear-right", "top-rear-center"}
)

func positionNames(channels proto.ChannelMap) []string {
	names := make([]string, len(channels))
	for i, position := range channels {
		switch top := int(position) - proto.ChannelTopCenter; {
		case position < proto.ChannelAux0:
			names[i] = speakerPositions[position]
		case top >= 0 && top < len(topPositions):
			names[i] = topPositions[top]
		default:
			names[i] = fmt.Sprint("aux", position-proto.ChannelAux0)
		}
	}
	return names
}
