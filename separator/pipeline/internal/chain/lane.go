package chain

import (
	"unbraid/separator"
	"unbraid/separator/denoise"
	"unbraid/separator/internal/activity"
)

// lane is one method, with the stages that follow it.
type lane struct {
	method   separator.Method
	sep      separator.Separator
	follower activity.Separator // sep, if it knows who speaks
	denoiser *denoise.Denoiser  // or nil
	padding  *Delay             // up to the Engine's latency
	width    int                // channels of plain and out
	sources  int                // of them that are in use. For Room it grows as talkers arrive.
	talkers  int                // that Room has found

	plain, out []float32 // the last frames: from the method's linear filters alone, and as they are heard
	seating    seating
	started    bool
}

func (l *lane) latency() int {
	if l.denoiser == nil {
		return l.sep.Latency()
	}
	return l.sep.Latency() + l.denoiser.Latency()
}

func (l *lane) process(mics []float32, frames int) {
	plain, out := l.plain[:frames*l.width], l.out[:frames*l.width]
	l.started = true
	l.sep.Process(out, mics)
	if copy(plain, out); l.follower != nil {
		copy(plain, l.follower.Linear())
	}
	if !finite(out) || !finite(plain) {
		// No method should come to this; if one does, it starts again.
		clear(out)
		clear(plain)
		l.sep.Reset()
	}
	if l.denoiser != nil {
		l.denoiser.Process(out, mics)
		if !finite(out) {
			clear(out)
			l.denoiser.Reset()
		}
	}
	l.padding.Process(out)
	if l.seating == (seating{}) {
		return
	}
	for at := 0; at < len(out); at += l.width {
		reseat(&l.seating, plain[at:at+l.width], 1)
		reseat(&l.seating, out[at:at+l.width], 1)
	}
}

func (l *lane) tune(p *separator.Params) {
	l.sep.Tune(p)
	if l.denoiser != nil {
		l.denoiser.Enable(p.Denoise)
	}
}

func (l *lane) reset() {
	if !l.started {
		return
	}
	l.started, l.seating = false, seating{}
	l.sep.Reset()
	if l.denoiser != nil {
		l.denoiser.Reset()
	}
}

// count follows Room's list of talkers.
func (l *lane) count(status *separator.Status) {
	if l.method == separator.Room {
		l.sep.Status(status)
		l.talkers, l.sources = talkersHeard(status), max(l.sources, outputsHeard(status))
	}
}

func talkersHeard(status *separator.Status) (count int) {
	for k := range status.Talkers {
		if status.Talkers[k].Heard {
			count++
		}
	}
	return count
}

// outputsHeard counts the outputs up to the last that has held a talker.
func outputsHeard(status *separator.Status) int {
	count := len(status.Talkers)
	for count > 0 && !status.Talkers[count-1].Heard {
		count--
	}
	return count
}

// hearAll marks the outputs of a method that keeps no list of talkers.
func hearAll(status *separator.Status, sources int) {
	for k := range sources {
		status.Talkers[k].Heard = true
	}
}
