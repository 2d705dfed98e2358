package drift

// fader starts and ends sound without a click. It fades out on the last sound
// played backwards, so that none has to be held back for the purpose.
type fader struct {
	history []float32 // the last frames, oldest first
	in      int       // frames of the fade-in that are done
	out     int       // frames of the fade-out that are left
}

func newFader(frames int) fader { return fader{history: make([]float32, frames)} }

func (f *fader) gain(frames int) float32 {
	x := float32(frames) / float32(len(f.history))
	return x * x * (3 - 2*x)
}

// pass takes sound on its way out.
func (f *fader) pass(sound []float32) {
	for i := 0; i < len(sound) && f.in < len(f.history); i++ {
		sound[i] *= f.gain(f.in)
		f.in++
	}
	sound = sound[max(0, len(sound)-len(f.history)):]
	copy(f.history[copy(f.history, f.history[len(sound):]):], sound)
}

// stop begins the fade-out.
func (f *fader) stop() { f.in, f.out = 0, len(f.history) }

// cut forgets the fade-out.
func (f *fader) cut() {
	f.out = 0
	clear(f.history)
}

// pending is the length of the rest of the fade-out.
func (f *fader) pending() int { return f.out }

// silence fills out with the rest of the fade-out, and zeros.
func (f *fader) silence(out []float32) {
	clear(out)
	for i := 0; i < len(out) && f.out > 0; i++ {
		f.out--
		out[i] = f.history[f.out] * f.gain(f.out)
	}
	if f.out == 0 {
		f.cut()
	}
}
