package separator

// Filter is a bank of FIR filters from every microphone to every output.
// Methods for mixtures without delays have one tap.
type Filter struct {
	Mics, Sources int
	Taps          int
	Delay         int       // the tap that stands for no delay
	Coefs         []float32 // by output, then microphone, then tap
}

// Resize gives the bank a shape and leaves the coefficients undefined. It
// allocates only when the bank grows past any size it had.
func (f *Filter) Resize(mics, sources, taps, delay int) {
	n := mics * sources * taps
	if cap(f.Coefs) < n {
		f.Coefs = make([]float32, n)
	}
	*f = Filter{Mics: mics, Sources: sources, Taps: taps, Delay: delay, Coefs: f.Coefs[:n]}
}

// Path is the filter from a microphone to an output. It aliases Coefs.
func (f *Filter) Path(output, mic int) []float32 {
	start := (output*f.Mics + mic) * f.Taps
	return f.Coefs[start : start+f.Taps]
}
