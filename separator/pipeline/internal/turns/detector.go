package turns

import (
	"math"
	"slices"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/pipeline/internal/chain"
)

const (
	// openTime is how long a live Detector may change its mind about a frame:
	// a talker's first words come before their level is known.
	openTime = 30 * time.Second
	// levelTime is about how much sound a live Detector takes its levels from.
	levelTime = 2 * time.Minute
	// holdTime keeps a talker speaking between words.
	holdTime = 250 * time.Millisecond

	// Two clear frames no more than pairFrames apart are speech, and so are the
	// faint frames within reachFrames of them: words start and end softly.
	pairFrames, reachFrames = 2, 10
	contextFrames           = pairFrames + reachFrames
)

// frame is what is kept of one frame until it is settled.
type frame struct {
	end      time.Duration
	heard    separator.MicSet
	spectra  []spectrum       // nil if the method has said who speaks
	speaking separator.MicSet // as it said
}

// Detector follows the turns in a stream of outputs. One goroutine uses it at a time.
type Detector struct {
	format audio.Format // of the frames that are fed
	hop    time.Duration
	whole  bool
	fed    bool

	analyzer *analyzer
	narrow   []float32
	heard    separator.MicSet
	history  activity.History
	merges   int32 // of history, that the turns have had
	model    model
	weighed  []evidence

	start, next int64   // of the stretch that is being fed
	open        []frame // its newest frames
	context     int     // the first of those, which are settled
	settled     []Turn  // its turns before the rest
	elsewhere   []Turn  // of the stretches before the last jump
}

// NewLive makes a Detector for a stream of any length. Its frames have that
// format, with the outputs in their first channels.
func NewLive(format audio.Format) *Detector {
	d := &Detector{format: format, hop: format.Duration(int64(hopFrames(format.Rate)))}
	d.model.memory = float32(levelTime / d.hop)
	return d
}

// NewWhole makes a Detector that judges every frame by the whole stream.
func NewWhole(format audio.Format) *Detector {
	d := NewLive(format)
	d.whole, d.model.memory = true, math.MaxFloat32
	return d
}

// Hear says which outputs have held a source by now, and so may have turns, and
// what the method knows of the frames that are fed next.
func (d *Detector) Hear(outputs separator.MicSet, history *activity.History) {
	for i := 0; d.whole && outputs != d.heard && i < len(d.open); i++ {
		d.open[i].heard |= outputs
	}
	d.heard, d.history = outputs, *history
}

// Feed takes frames that start at a place in the stream. After a jump, the
// turns of a part that is fed again are replaced.
func (d *Detector) Feed(at int64, samples []float32, sources int) {
	// A change of latency moves the outputs by less than this.
	if slip := d.format.Frames(separator.MaxLookahead); at > d.next+slip || at < d.next-slip || !d.fed {
		d.elsewhere, d.settled, d.open = d.Turns(nil), nil, nil
		d.start, d.next, d.context, d.fed = at, at, 0, true
	}
	if d.history.Step > 0 {
		d.follow(at + int64(len(samples)/d.format.Channels))
		return
	}
	if d.analyzer == nil || len(d.analyzer.ringing) != sources {
		d.analyzer = newAnalyzer(d.format.Rate, sources)
	}
	d.narrow = slices.Grow(d.narrow[:0], len(samples))[:len(samples)]
	for rest := chain.Narrow(d.narrow, samples, d.format.Channels, sources); len(rest) > 0; {
		n := min(len(rest)/sources, d.analyzer.Missing())
		at += int64(n)
		if _, complete := d.analyzer.Fill(rest[:n*sources]); complete && at > d.next {
			d.add(frame{end: d.format.Duration(at) - d.hop/2, heard: d.heard, spectra: d.analyzer.measure()})
		}
		d.next, rest = max(d.next, at), rest[n*sources:]
	}
}

// follow takes the method's word for the frames up to a place, and for those
// before them that it has seen again.
func (d *Detector) follow(end int64) {
	h, hop := &d.history, int64(hopFrames(d.format.Rate))
	for d.merges = min(max(d.merges, h.Merges.Count-int32(len(h.Merges.Latest))), h.Merges.Count); d.merges < h.Merges.Count; d.merges++ {
		m := h.Merges.Latest[int(d.merges)%len(h.Merges.Latest)]
		d.settled, d.elsewhere = merge(d.settled, int(m.From), int(m.To)), merge(d.elsewhere, int(m.From), int(m.To))
		for i := range d.open {
			if f := &d.open[i]; f.speaking.Has(int(m.From)) {
				f.speaking = f.speaking&^(1<<m.From) | 1<<m.To
			}
		}
	}
	if end/hop > d.next/hop {
		for at := (max(d.next, 0)/hop + 1) * hop; at <= end; at += hop {
			d.add(frame{end: d.format.Duration(at)})
		}
		for i := len(d.open) - 1; i >= d.context; i-- {
			f := &d.open[i]
			speaking, known := h.At(end - d.format.Frames(f.end) + hop/2)
			if !known {
				break
			}
			f.spectra, f.speaking = nil, speaking
		}
	}
	d.next = max(d.next, end)
}

func (d *Detector) add(f frame) {
	learnt := f.heard
	if d.whole { // who was heard is known only at the end
		learnt = separator.AllMics(len(f.spectra))
	}
	if f.spectra != nil {
		d.model.learn(f.spectra, learnt)
	}
	d.open = append(d.open, f)
	if half := int(openTime / d.hop); (!d.whole || f.spectra == nil) && len(d.open) > 2*half {
		d.settled = tidy(d.appendSpeech(d.settled, d.context, half))
		d.open, d.context = slices.Delete(d.open, 0, half-contextFrames), contextFrames
	}
}

// appendSpeech extends turns with the speech in these open frames.
func (d *Detector) appendSpeech(turns []Turn, from, to int) []Turn {
	d.model.refresh()
	first := max(from-contextFrames, 0)
	frames := d.open[first:min(to+contextFrames, len(d.open))]
	for k := range d.format.Channels {
		d.weighed = d.weighed[:0]
		for _, f := range frames {
			e := noSpeech
			if k < len(f.spectra) && f.heard.Has(k) {
				e = d.model.weigh(f.spectra, k)
			}
			d.weighed = append(d.weighed, e)
		}
		for i := from - first; i < to-first; i++ {
			if end := frames[i].end; end > 0 && (frames[i].speaking.Has(k) || isSpeech(d.weighed, i)) {
				turns = extend(turns, Turn{k, max(end-d.hop, 0), end})
			}
		}
	}
	return turns
}

func isSpeech(weighed []evidence, at int) bool {
	if weighed[at] == noSpeech {
		return false
	}
	for i := max(at-reachFrames, 0); i < min(at+reachFrames, len(weighed)); i++ {
		if weighed[i] == clearSpeech && slices.Contains(weighed[i+1:min(i+1+pairFrames, len(weighed))], clearSpeech) {
			return true
		}
	}
	return false
}

// Turns appends the turns so far to dst[:0], by their starts.
func (d *Detector) Turns(dst []Turn) []Turn {
	dst = tidy(d.appendSpeech(append(dst[:0], d.settled...), d.context, len(d.open)))
	return tidy(appendOutside(dst, d.elsewhere, d.format.Duration(d.start), d.format.Duration(d.next)))
}

// Speaking is the outputs whose talkers speak at the end of what was fed.
func (d *Detector) Speaking() (outputs separator.MicSet) {
	var recent [separator.MaxMics]Turn
	for _, t := range d.appendSpeech(recent[:0], max(len(d.open)-int(holdTime/d.hop), 0), len(d.open)) {
		outputs |= 1 << t.Output
	}
	return outputs
}
