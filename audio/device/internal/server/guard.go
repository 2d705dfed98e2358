package server

import (
	"errors"

	"github.com/jfreymuth/pulse/proto"
)

// StreamKey is the property that marks the stream that a Client guards, with its Token.
const StreamKey = "unbraid.stream"

var (
	// ErrRemoved says that a source or sink has left the server.
	ErrRemoved = errors.New("it was unplugged, or its profile was changed")
	// ErrGone says that the server has hung up.
	ErrGone = errors.New("the sound server has stopped")
)

// Subscribe starts collecting the events that Guard needs.
func (c *Client) Subscribe() error {
	const mask = proto.SubscriptionMaskSink | proto.SubscriptionMaskSource | proto.SubscriptionMaskSinkInput | proto.SubscriptionMaskSourceInput
	return c.proto.Request(&proto.Subscribe{Mask: mask}, nil)
}

// Guard returns an error as soon as device is gone, or nil when quit is closed.
// If home is not nil, it also keeps the stream marked with StreamKey there:
// PulseAudio moves the streams of a default device to the next default.
func (c *Client) Guard(device, home *Endpoint, quit <-chan struct{}) error {
	devices, streams := proto.EventSource, proto.EventSinkSourceOutput
	if device.IsSink {
		devices, streams = proto.EventSink, proto.EventSinkSinkInput
	}
	if c.isRemoved(device) {
		return ErrRemoved
	}
	for {
		select {
		case <-quit:
			return nil
		case <-c.closed:
			return ErrGone
		case e := <-c.events:
			switch facility, removal := e.Event.GetFacility(), e.Event.GetType() == proto.EventRemove; {
			case removal && facility == devices && e.Index == device.index:
				return ErrRemoved
			case removal && facility == proto.EventSink && c.isRemoved(device): // PipeWire says nothing of its monitor
				return ErrRemoved
			case !removal && facility == streams && home != nil:
				c.bringHome(e.Index, home)
			}
		}
	}
}

func (c *Client) isRemoved(device *Endpoint) bool {
	var err error
	if device.IsSink {
		err = c.proto.Request(&proto.LookupSink{SinkName: device.ID}, new(proto.LookupSinkReply))
	} else {
		err = c.proto.Request(&proto.LookupSource{SourceName: device.ID}, new(proto.LookupSourceReply))
	}
	return errors.Is(err, proto.ErrNoSuchEntity)
}

// bringHome moves a stream back if it is c's. A failure means that the stream
// or its home has gone, of which an event follows.
func (c *Client) bringHome(stream uint32, home *Endpoint) {
	if home.IsSink {
		var s proto.GetSinkInputInfoReply
		if c.proto.Request(&proto.GetSinkInputInfo{SinkInputIndex: stream}, &s) == nil && s.Properties[StreamKey].String() == c.Token && s.SinkIndex != home.index {
			_ = c.proto.Request(&proto.MoveSinkInput{SinkInputIndex: stream, DeviceIndex: home.index}, nil)
		}
		return
	}
	var s proto.GetSourceOutputInfoReply
	if c.proto.Request(&proto.GetSourceOutputInfo{SourceOutpuIndex: stream}, &s) == nil && s.Properties[StreamKey].String() == c.Token && s.SourceIndex != home.index {
		_ = c.proto.Request(&proto.MoveSourceOutput{SourceOutputIndex: stream, DeviceIndex: home.index}, nil)
	}
}
