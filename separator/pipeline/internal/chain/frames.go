package chain

// Delay delays interleaved frames.
type Delay struct {
	held []float32
	at   int
}

// NewDelay makes a Delay that starts out full of silence.
func NewDelay(channels, frames int) *Delay {
	return &Delay{held: make([]float32, channels*frames)}
}

// Process delays samples in place.
func (d *Delay) Process(samples []float32) {
	for len(d.held) > 0 && len(samples) > 0 {
		held := d.held[d.at:min(d.at+len(samples), len(d.held))]
		for i, v := range held {
			held[i], samples[i] = samples[i], v
		}
		samples = samples[len(held):]
		d.at = (d.at + len(held)) % len(d.held)
	}
}

// Widen copies frames of narrow channels into the first channels of frames of
// wide channels, and silences the rest. It fills dst.
func Widen(dst, src []float32, wide, narrow int) {
	if wide == narrow {
		copy(dst, src)
		return
	}
	clear(dst)
	for k := range narrow {
		for to, from := k, k; to < len(dst); to, from = to+wide, from+narrow {
			dst[to] = src[from]
		}
	}
}

// Narrow is the reverse of Widen. It returns the part of dst that it filled.
func Narrow(dst, src []float32, wide, narrow int) []float32 {
	dst = dst[:len(src)/wide*narrow]
	for k := range narrow {
		for to, from := k, k; from < len(src); to, from = to+narrow, from+wide {
			dst[to] = src[from]
		}
	}
	return dst
}
