package turns

import (
	"math"
	"slices"
	"time"

	"unbraid/audio"
	"unbraid/separator"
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
)

// frame is what is kept of one frame until it is settled.
type frame struct {
	end    time.Duration
	heard  separator.MicSet
	powers []power
}

// Detector follows the turns in a stream of outputs. One goroutine uses it at a time.
type Detector struct {
	format audio.Format // with a channel per microphone
	hop    time.Duration
	whole  bool

	analyzer *analyzer
	narrow   []float32
	heard    separator.MicSet
	levels   levels

	start, next int64   // of the stretch that is being fed
	open        []frame // its newest frames
	settled     []Turn  // its turns before those
	elsewhere   []Turn  // of the stretches before the last jump
}

// NewLive makes a Detector for a stream of any length. Its frames have that
// format, with the outputs in their first channels.
func NewLive(format audio.Format) *Detector {
	d := &Detector{format: format, hop: format.Duration(int64(hopFrames(format.Rate)))}
	d.levels.memory = float32(levelTime / d.hop)
	return d
}

// NewWhole makes a Detector that judges every frame by the whole stream.
func NewWhole(format audio.Format) *Detector {
	d := NewLive(format)
	d.whole, d.levels.memory = true, math.MaxFloat32
	return d
}

// Hear says which outputs have held a source by now. Only they have turns.
func (d *Detector) Hear(outputs separator.MicSet) { d.heard = outputs }

// Feed takes frames that start at a place in the stream. After a jump, the
// turns of a part that is fed again are replaced.
func (d *Detector) Feed(at int64, samples []float32, sources int) {
	// A change of latency moves the outputs by less than this.
	if slip := d.format.Frames(separator.MaxLookahead); at > d.next+slip || at < d.next-slip || d.analyzer == nil {
		d.elsewhere, d.settled, d.open = d.Turns(nil), nil, nil
		d.start, d.next = at, at
	}
	if d.analyzer == nil || d.analyzer.sources != sources {
		d.analyzer = newAnalyzer(d.format.Rate, sources)
	}
	d.narrow = slices.Grow(d.narrow[:0], len(samples))[:len(samples)]
	for rest := chain.Narrow(d.narrow, samples, d.format.Channels, sources); len(rest) > 0; {
		n := min(len(rest)/sources, d.analyzer.Missing())
		at += int64(n)
		if d.analyzer.Write(rest[:n*sources]) && at > d.next {
			d.add(frame{d.format.Duration(at) - d.hop/2, d.heard, d.analyzer.measure()})
		}
		d.next, rest = max(d.next, at), rest[n*sources:]
	}
}

func (d *Detector) add(f frame) {
	d.levels.add(f.powers)
	d.open = append(d.open, f)
	if keep := int(openTime / d.hop); !d.whole && len(d.open) > 2*keep {
		d.settled = tidy(d.appendSpeech(d.settled, d.open[:keep]))
		d.open = slices.Delete(d.open, 0, keep)
	}
}

// appendSpeech extends turns with the speech in frames.
func (d *Detector) appendSpeech(turns []Turn, frames []frame) []Turn {
	judge := d.levels.judge()
	for _, f := range frames {
		for k := range f.powers {
			if (f.heard | d.heard).Has(k) && f.end > 0 && judge.speaks(f.powers, k) {
				turns = extend(turns, Turn{k, max(f.end-d.hop, 0), f.end})
			}
		}
	}
	return turns
}

// Turns appends the turns so far to dst[:0], by their starts.
func (d *Detector) Turns(dst []Turn) []Turn {
	dst = d.appendSpeech(append(dst[:0], d.settled...), d.open)
	return tidy(appendOutside(dst, d.elsewhere, d.format.Duration(d.start), d.format.Duration(d.next)))
}

// Speaking is the outputs whose talkers speak at the end of what was fed.
func (d *Detector) Speaking() (outputs separator.MicSet) {
	var recent [separator.MaxMics]Turn
	for _, t := range d.appendSpeech(recent[:0], d.open[max(len(d.open)-int(longestPause/d.hop), 0):]) {
		if t.End-t.Start > d.hop && d.format.Duration(d.next)-t.End < holdTime {
			outputs |= 1 << t.Output
		}
	}
	return outputs
}
