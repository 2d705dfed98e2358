package view

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"sync"
	"time"

	"unbraid/audio"
	"unbraid/audio/device"
	"unbraid/ui/internal/desk"
)

const (
	testRate      = 16000
	lowHz, highHz = 300, 2000
)

// studio stands in for the sound devices. Its array delivers what a test has
// queued as fast as the worker takes it, and its speaker keeps what it is sent.
type studio struct {
	channels int

	mu                     sync.Mutex
	queued, heard, offered []float32
	name                   string // of the array
	unplugged, noSpeaker   bool
	muted                  bool // in the mixer
	others                 []device.Info
	offers, withdrawn      int // virtual microphones
	open                   int // streams not yet closed
}

func (s *studio) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *studio) List() (devices []device.Info, _ error) {
	s.locked(func() {
		if !s.unplugged {
			devices = []device.Info{{Name: cmp.Or(s.name, "array"), DefaultInput: true, Inputs: s.channels, Outputs: 2}}
		}
	})
	return append(devices, s.others...), nil
}

func (s *studio) Rates(string, int) ([]int, error) { return []int{testRate}, nil }

func (s *studio) OpenCapture(string, audio.Format) (desk.Capture, error) {
	a := &capture{stream{s}}
	if a.Err() != nil {
		return nil, device.ErrNoDevice
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.open > 0 { // a run opens its array first
		return nil, errors.New("the device is busy")
	}
	s.open++
	return a, nil
}

func (s *studio) OpenSpeaker(string, int) (desk.Speaker, error) {
	p := &speaker{stream{s}}
	if err := p.Err(); err != nil {
		return nil, err
	}
	s.locked(func() { s.open++ })
	return p, nil
}

func (s *studio) OpenVirtualMic(int) (desk.VirtualMic, error) {
	s.locked(func() { s.offers++ })
	return virtualMic{&speaker{stream{s}}, s}, nil
}

func (virtualMic) SetRate(int) error { return nil }

func (m virtualMic) Close() error {
	m.studio.locked(func() { m.studio.withdrawn++ })
	return nil
}

type virtualMic struct {
	desk.Speaker
	studio *studio
}

func (m virtualMic) Play(mono []float32) {
	m.studio.locked(func() { m.studio.offered = append(m.studio.offered, mono...) })
}

type stream struct{ *studio }

func (stream) Latency() time.Duration { return 0 }

func (s stream) Muted() (muted bool) {
	s.locked(func() { muted = s.muted })
	return muted
}

func (s stream) Close() error {
	s.locked(func() { s.open-- })
	return nil
}

type capture struct{ stream }

func (a *capture) Format() audio.Format { return audio.Format{Rate: testRate, Channels: a.channels} }
func (*capture) Warnings() []string     { return nil }

func (a *capture) TryRead(dst []float32) (frames int, _ int64) {
	a.locked(func() {
		frames = min(len(dst), len(a.queued)) / a.channels
		a.queued = a.queued[copy(dst, a.queued[:frames*a.channels]):]
	})
	return frames, 0
}

func (a *capture) Err() (err error) {
	a.locked(func() {
		if a.unplugged {
			err = fmt.Errorf("the array is %w", device.ErrLost)
		}
	})
	return err
}

type speaker struct{ stream }

func (*speaker) Underruns() int64      { return 0 }
func (p *speaker) Play(mono []float32) { p.locked(func() { p.heard = append(p.heard, mono...) }) }

func (p *speaker) Err() (err error) {
	p.locked(func() {
		if p.noSpeaker {
			err = errors.New("the speaker is gone")
		}
	})
	return err
}

// lastHeard is the level of each test tone in the speaker's last fifth of a second.
func (s *studio) lastHeard() (low, high float64) { return s.lastTones(&s.heard) }

func (s *studio) lastTones(played *[]float32) (low, high float64) {
	s.locked(func() {
		tail := (*played)[max(len(*played)-testRate/5, 0):]
		level := func(hz float64) float64 {
			var sum complex128
			for i, v := range tail {
				sum += cmplx.Rect(float64(v), 2*math.Pi*hz*float64(i)/testRate)
			}
			return 2 * cmplx.Abs(sum) / float64(max(len(tail), 1))
		}
		low, high = level(lowHz), level(highHz)
	})
	return low, high
}

// heardApart is how far one test tone stands above the other, in dB.
func (s *studio) heardApart() float64 {
	low, high := s.lastHeard()
	return math.Abs(20 * math.Log10(low/high))
}

// tones mixes the two test tones, at the given levels, into every channel.
func tones(channels int, seconds, low, high float64) []float32 {
	noise := rand.New(rand.NewPCG(1, 2))
	samples := make([]float32, channels*int(seconds*testRate))
	for i := range samples {
		phase, angle := 2*math.Pi*float64(i/channels)/testRate, 0.6+0.4*float64(i%channels)
		mixed := low*math.Cos(angle)*math.Sin(lowHz*phase) + high*math.Sin(angle)*math.Sin(highHz*phase)
		samples[i] = float32(mixed + 1e-4*noise.NormFloat64())
	}
	return samples
}
