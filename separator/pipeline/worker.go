package pipeline

import (
	"sync/atomic"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/listen"
	"unbraid/separator/pipeline/internal/meter"
	"unbraid/separator/pipeline/internal/record"
)

const (
	blocksPerSecond = 200
	pollTime        = 3 * time.Millisecond  // between looks at an empty input
	waitTime        = 20 * time.Millisecond // the same, for an input that wakes the worker
	statusPerSecond = 30
	loadSeconds     = 0.5
)

// order is a set of parameters and an engine that suits them. It is immutable.
type order struct {
	params *separator.Params
	frozen *separator.Params // the same with Freeze
	engine *chain.Engine
	serial int64 // of the engine
}

func (o *order) setParams(p *separator.Params) {
	frozen := *p
	frozen.Freeze = true
	o.params, o.frozen = p, &frozen
}

// virtualMic is a second Speaker and what it plays. It is immutable.
type virtualMic struct {
	speaker Speaker
	mix     Mix
	mixer   *listen.Mixer
}

// controls is all that other goroutines tell the worker.
type controls struct {
	order      atomic.Pointer[order]
	speaker    atomic.Pointer[outlet]
	virtualMic atomic.Pointer[virtualMic]
	recorder   atomic.Pointer[record.Recorder]
	listening  atomic.Pointer[Mix]
	mics       atomic.Uint32
	resets     atomic.Int64
	stop       atomic.Bool
}

// worker carries sound from the input to the speaker and the queues. It takes
// no lock, allocates nothing and does no I/O, and whatever is not ready for
// a block goes without it.
type worker struct {
	format   audio.Format
	input    input
	player   *player // the same, if it is a Take
	limit    int64   // frames after which to end
	controls *controls
	chain    *chain.Chain
	mixer    *listen.Mixer
	states   *stateBuffer
	tap      *handoff.Queue // or nil
	meter    *meter.Meter   // or nil
	timeline *timeline      // or nil

	idle      func(time.Duration) // passes the time while the input is empty
	idleTime  time.Duration
	separated int // outputs that come with the input, in place of the chain's

	state     state
	order     *order
	resets    int64
	unsettled bool // the loudspeaker's canceller
	holding   bool // learning, for the loudspeaker
	statusDue int64
	heard     separator.MicSet
	history   activity.History

	block         handoff.Block // as read
	signals       chain.Signals
	silence, mono []float32
	cancelled     []float32
}

func (w *worker) run() error {
	defer w.finish()
	for !w.controls.stop.Load() && w.state.frames < w.limit {
		more, err := w.step()
		if err != nil {
			return err
		}
		if !more {
			w.idle(w.idleTime)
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
	if b.Frames > 0 {
		w.state.position = b.At
	}
	if frames := int(min(int64(b.Frames), w.limit-w.state.frames)); frames > 0 {
		w.process(b.In[:frames*w.format.Channels])
		seconds := float64(frames) / float64(w.format.Rate)
		w.state.load += (time.Since(start).Seconds() - w.state.load*seconds) / loadSeconds
	}
	if w.player != nil && w.player.rest > 0 {
		w.rest()
	}
	w.publish()
	return b.Frames > 0, nil
}

// rest keeps the speakers going through a pause.
func (w *worker) rest() {
	mono := w.mono[:w.player.rest]
	if w.player.held >= 0 {
		w.state.position = w.player.held
	}
	if speaker := w.controls.speaker.Load().Speaker; speaker != nil {
		w.mixer.Rest(mono)
		speaker.Play(mono)
	}
	if mic := w.controls.virtualMic.Load(); mic != nil {
		mic.mixer.Rest(mono)
		mic.speaker.Play(mono)
	}
}

// obey applies the controls that have changed.
func (w *worker) obey() {
	c := w.controls
	if o := c.order.Load(); o != w.order && o.engine == w.order.engine {
		w.chain.Tune(w.params(o))
		w.order = o
	} else if o != w.order && w.chain.Swap(o.engine, w.params(o)) {
		w.order = o
	}
	if resets := c.resets.Load(); resets != w.resets {
		w.resets = resets
		w.chain.Reset()
	}
	w.chain.Switch(separator.MicSet(c.mics.Load()))
}

func (w *worker) params(o *order) *separator.Params {
	if w.holding {
		return o.frozen
	}
	return o.params
}

// hold keeps the method from taking the loudspeaker for a talker.
func (w *worker) hold(unsettled bool) {
	if unsettled && !w.unsettled && w.heard == 0 && !w.order.params.Freeze {
		w.chain.Reset() // all that it has gathered so far may be the loudspeaker
	}
	w.unsettled = unsettled
	// Until someone is listed, the sound is their first words, which must not be missed.
	if holding := unsettled && w.heard != 0; holding != w.holding {
		w.holding = holding
		w.chain.Tune(w.params(w.order))
	}
}

// skip lets lost frames count as silence. Only as many as it takes to bring
// out the sound before them are processed: the worker is late already.
func (w *worker) skip(gap int64) {
	gap = min(gap, w.limit-w.state.frames)
	w.state.dropped += gap
	end := w.state.frames + gap
	w.pushSilence(int(min(gap, int64(w.state.Latency))))
	w.state.position += end - w.state.frames
	w.state.frames = end
}

func (w *worker) pushSilence(frames int) {
	for ; frames > 0; frames -= len(w.mono) {
		w.process(w.silence[:min(frames, len(w.mono))*w.format.Channels])
	}
}

func (w *worker) process(in []float32) {
	s, n, frames := &w.state, len(in), len(in)/w.format.Channels
	references := w.block.References[:len(w.block.References)/len(w.mono)*frames]
	outlet := w.controls.speaker.Load()
	w.separate(w.cancel(outlet, in), references)
	b := handoff.Block{
		At: s.frames, Frames: frames, Epoch: w.resets,
		In: in, Out: w.signals.Out[:frames*width], Sources: s.Sources, Latency: s.Latency, Heard: w.heard,
	}
	if w.separated == 0 {
		w.chain.History(&w.history)
		b.History = w.history
	}
	if outlet.Speaker != nil {
		mono := w.mix(w.mixer, *w.controls.listening.Load(), frames)
		if outlet.canceller != nil {
			outlet.canceller.Prepare(mono)
		}
		outlet.Play(mono)
	}
	if mic := w.controls.virtualMic.Load(); mic != nil {
		mic.speaker.Play(w.mix(mic.mixer, mic.mix, frames))
	}
	if recorder := w.controls.recorder.Load(); recorder != nil {
		recorder.Offer(b)
	}
	if w.timeline != nil {
		w.tap.Offer(b)
		placed := b
		placed.At = s.position
		w.timeline.queue.Offer(placed)
	}
	if w.meter != nil {
		b.In, b.Out, b.References, b.Latency = w.signals.Clean[:n], w.signals.Plain[:len(b.Out)], references, s.PlainLatency
		w.meter.Offer(b, w.chain)
	}
	s.frames += int64(frames)
	s.position += int64(frames)
}

// cancel returns the microphones without our own loudspeaker.
func (w *worker) cancel(o *outlet, in []float32) []float32 {
	c, found := o.canceller, &w.state.loudspeaker
	if c == nil {
		*found = Loudspeaker{Howls: found.Howls}
		w.hold(false)
		return in
	}
	for n := o.tapped.Played(w.mono); n > 0; n = o.tapped.Played(w.mono) {
		c.Played(w.mono[:n])
	}
	before, _ := c.Howls()
	c.Cancel(w.cancelled, in, w.state.InUse, o.Latency()/2) // the latency is only a recent mean
	w.hold(c.Unsettled())
	howls, ducked := c.Howls()
	*found = Loudspeaker{Heard: c.Heard(), Ducked: ducked, Howls: found.Howls + howls - before}
	return w.cancelled[:len(in)]
}

func (w *worker) separate(in, references []float32) {
	if w.separated == 0 {
		w.chain.Process(w.signals, in)
		w.state.State = w.chain.State()
		return
	}
	zeroNonFinite(w.signals.Clean[:copy(w.signals.Clean, in)])
	out := w.signals.Out[:len(in)/w.format.Channels*width]
	chain.Widen(out, references, width, w.separated)
	copy(w.signals.Plain, out)
}

// separatedState stands in for the state of a chain that does not run.
func (w *worker) separatedState() chain.State {
	return chain.State{Method: w.state.Method, Sources: w.separated, InUse: w.state.InUse}
}

func (w *worker) mix(mixer *listen.Mixer, mix Mix, frames int) []float32 {
	choice := mix.choice()
	choice.Latency, choice.Mic = w.state.Latency, min(w.state.InUse.First(), w.format.Channels-1)
	mixer.Process(w.mono[:frames], w.signals.Clean, w.signals.Out, choice)
	return w.mono[:frames]
}

func (w *worker) publish() {
	s := &w.state
	if s.frames >= w.statusDue {
		w.statusDue = s.frames + int64(w.format.Rate/statusPerSecond)
		w.readStatus()
	}
	if _, fading := w.chain.Engine(); !fading {
		s.oldestOrder = w.order.serial
	}
	w.states.write(s)
}

func (w *worker) readStatus() {
	if w.separated == 0 {
		w.chain.Status(&w.state.status)
	}
	for k := range w.separated {
		w.state.status.Talkers[k].Heard = true
	}
	w.heard = heardIn(&w.state.status)
}

// finish brings out the sound that is still in the chain.
func (w *worker) finish() {
	w.publish()
	if recorder := w.controls.recorder.Load(); recorder != nil {
		recorder.EndAt(w.state.frames)
	}
	w.pushSilence(w.state.Latency)
}
