package pipeline

import (
	"sync/atomic"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/listen"
	"unbraid/separator/pipeline/internal/meter"
	"unbraid/separator/pipeline/internal/record"
)

const (
	blocksPerSecond = 200
	idleTime        = 3 * time.Millisecond // between looks at an empty input
	statusPerSecond = 30
	loadSeconds     = 0.5
)

// order is a set of parameters and an engine that suits them. It is immutable.
type order struct {
	params *separator.Params
	engine *chain.Engine
	serial int64 // of the engine
}

// controls is all that other goroutines tell the worker.
type controls struct {
	order    atomic.Pointer[order]
	speaker  atomic.Pointer[Speaker]
	recorder atomic.Pointer[record.Recorder]
	listen   atomic.Int64
	mics     atomic.Uint32
	resets   atomic.Int64
	stop     atomic.Bool
}

// worker carries sound from the input to the speaker and the queues. It takes
// no lock, allocates nothing and does no I/O, and whatever is not ready for
// a block goes without it.
type worker struct {
	format   audio.Format
	input    input
	limit    int64 // frames after which to end
	controls *controls
	chain    *chain.Chain
	mixer    *listen.Mixer
	states   *stateBuffer
	tap      *handoff.Queue // or nil
	meter    *meter.Meter   // or nil

	state     state
	order     *order
	resets    int64
	statusDue int64

	block         handoff.Block // as read
	signals       chain.Signals
	silence, mono []float32
}

func (w *worker) run() error {
	defer w.finish()
	for !w.controls.stop.Load() && w.state.frames < w.limit {
		more, err := w.step()
		if err != nil {
			return err
		}
		if !more {
			time.Sleep(idleTime)
		}
	}
	return nil
}

// step handles one block, and reports whether another may be ready.
func (w *worker) step() (more bool, err error) {
	start, b := time.Now(), &w.block
	gap, err := w.input.read(b)
	if err != nil {
		return false, err
	}
	w.obey()
	w.skip(gap)
	if frames := int(min(int64(b.Frames), w.limit-w.state.frames)); frames > 0 {
		w.process(b.In[:frames*w.format.Channels])
		w.state.position = b.At + int64(frames)
		seconds := float64(frames) / float64(w.format.Rate)
		w.state.load += (time.Since(start).Seconds() - w.state.load*seconds) / loadSeconds
	}
	w.publish()
	return b.Frames == len(w.mono), nil
}

// obey applies the controls that have changed.
func (w *worker) obey() {
	c := w.controls
	if o := c.order.Load(); o != w.order && o.engine == w.order.engine {
		w.chain.Tune(o.params)
		w.order = o
	} else if o != w.order && w.chain.Swap(o.engine, o.params) {
		w.order = o
	}
	if resets := c.resets.Load(); resets != w.resets {
		w.resets = resets
		w.chain.Reset()
	}
	w.chain.Switch(separator.MicSet(c.mics.Load()))
}

// skip lets lost frames count as silence. Only as many as it takes to bring
// out the sound before them are processed: the worker is late already.
func (w *worker) skip(gap int64) {
	gap = min(gap, w.limit-w.state.frames)
	w.state.dropped += gap
	end := w.state.frames + gap
	w.pushSilence(int(min(gap, int64(w.state.Latency))))
	w.state.frames = end
}

func (w *worker) pushSilence(frames int) {
	for ; frames > 0; frames -= len(w.mono) {
		w.process(w.silence[:min(frames, len(w.mono))*w.format.Channels])
	}
}

func (w *worker) process(in []float32) {
	w.chain.Process(w.signals, in)
	w.state.State = w.chain.State()
	s, n := &w.state, len(in)
	b := handoff.Block{
		At: s.frames, Frames: n / w.format.Channels, Epoch: w.resets,
		In: in, Out: w.signals.Out[:n], Sources: s.Sources, Latency: s.Latency,
	}
	s.frames += int64(b.Frames)
	if speaker := *w.controls.speaker.Load(); speaker != nil {
		w.mixer.Process(w.mono[:b.Frames], w.signals.Clean, b.Out, listen.Choice{
			Listen: int(w.controls.listen.Load()), Latency: s.Latency,
			Mic: min(s.InUse.First(), w.format.Channels-1),
		})
		speaker.Play(w.mono[:b.Frames])
	}
	if recorder := w.controls.recorder.Load(); recorder != nil {
		recorder.Offer(b)
	}
	if w.meter != nil {
		w.tap.Offer(b)
		b.In, b.Out, b.References, b.Latency = w.signals.Clean[:n], w.signals.Plain[:n], w.block.References, s.PlainLatency
		w.meter.Offer(b, w.chain)
	}
}

func (w *worker) publish() {
	s := &w.state
	if s.frames >= w.statusDue {
		w.statusDue = s.frames + int64(w.format.Rate/statusPerSecond)
		w.chain.Status(&s.status)
	}
	if _, fading := w.chain.Engine(); !fading {
		s.oldestOrder = w.order.serial
	}
	w.states.write(s)
}

// finish brings out the sound that is still in the chain.
func (w *worker) finish() {
	w.publish()
	if recorder := w.controls.recorder.Load(); recorder != nil {
		recorder.EndAt(w.state.frames)
	}
	w.pushSilence(w.state.Latency)
}
