package device

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	"unbraid/audio/device/internal/server"
)

// tether holds a stream to one source or sink of a sound server, which would
// otherwise move it to another without a word, and sees whether the desktop's
// mixer has muted it. Its methods accept nil.
type tether struct {
	client       *server.Client
	device       *server.Endpoint // nil for a stream that follows the default
	home         *server.Endpoint // what the stream is connected to: device, or its relabelled twin
	pipeWire     bool
	throughPulse bool // the sound takes the same way as client

	quit     chan struct{}
	guarding sync.WaitGroup
}

func newTether(d found, device *server.Endpoint, relabel []string) (*tether, error) {
	client, err := server.Connect()
	if err != nil {
		return nil, err
	}
	t := &tether{client: client, device: device, home: device, pipeWire: d.pipeWire, throughPulse: d.plugin == pulsePlugin, quit: make(chan struct{})}
	if err = client.Subscribe(); err == nil && relabel != nil {
		if t.home, err = client.Relabel(device, relabel); err != nil {
			err = fmt.Errorf("the sound server would mix its channels (%s), and %w; choose its hw: device", strings.Join(device.Positions, ", "), err)
		}
	}
	if err != nil {
		client.Close()
		return nil, err
	}
	return t, nil
}

// pins reports whether the stream has a source or sink to stay on.
func (t *tether) pins() bool { return t != nil && t.device != nil }

// guard tells s when it is muted, and if its device goes.
func (t *tether) guard(s *stream) {
	if t == nil {
		return
	}
	watch := server.Watch{Device: t.device, Home: t.home, Outlet: s.outlet, Muted: s.mixerMuted.Store}
	if t.pipeWire {
		watch.Home = nil // it has been told not to move the stream
	}
	t.guarding.Go(func() {
		// PipeWire's own streams outlive its PulseAudio service.
		if err := t.client.Guard(watch, t.quit); err != nil && t.pins() && (t.throughPulse || !errors.Is(err, server.ErrGone)) {
			s.lose(err)
		}
	})
}

func (t *tether) close() {
	if t != nil {
		close(t.quit)
		t.guarding.Wait()
		t.client.Close()
	}
}
