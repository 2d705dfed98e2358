package device

import (
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio/device/internal/wake"
)

// feeder writes a Playback's sound to an ALSA device the moment that it comes.
// A callback would keep the device's buffer full, which fixes the delay when
// the stream opens; written to, the buffer holds only what the bridge wants.
type feeder struct {
	*Playback
	block []float32 // what PortAudio's Write takes
}

func (f *feeder) open(d found) (*portaudio.Stream, error) {
	return portaudio.OpenStream(f.parametersOn(d, f.channels), &f.block)
}

func (f *feeder) attend(native *portaudio.Stream) (leave func()) {
	var leaving atomic.Bool
	left := make(chan struct{})
	go func() {
		defer close(left)
		runtime.LockOSThread() // the thread ends with the goroutine, and its priority with it
		wake.Prioritise()
		if err := f.run(native, &leaving); err != nil && !leaving.Load() {
			f.lose(errStopped)
		}
	}()
	return func() {
		leaving.Store(true)
		f.fresh.Raise()
		<-left
	}
}

func (f *feeder) run(native *portaudio.Stream, leaving *atomic.Bool) error {
	capacity, err := native.AvailableToWrite()
	if err != nil {
		return err
	}
	// PortAudio's latency is the buffer less one period, and it does not tell the period.
	periodFrames := max(1, capacity-int(math.Round(native.Info().OutputLatency.Seconds()*float64(f.rate))))
	buffer := make([]float32, capacity*f.channels)
	for written := 0; !leaving.Load(); {
		free, err := native.AvailableToWrite()
		if err != nil {
			return err
		}
		free = min(free, capacity)
		held := capacity - free
		if held < written {
			f.beats.Add(1)
		}
		frames := f.bridge.Feed(buffer[:free], held, periodFrames)
		if frames > 0 {
			f.block = buffer[:frames*f.channels]
			f.spread(f.block)
			if err := native.Write(); err != nil && !errors.Is(err, portaudio.OutputUnderflowed) {
				return err
			}
		}
		written = held + frames
		// Look again before the device can be down to its last period.
		spare := time.Duration(written-2*periodFrames) * time.Second / time.Duration(f.rate)
		f.fresh.Wait(max(period/4, min(spare, 2*period)))
	}
	return nil
}
