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
