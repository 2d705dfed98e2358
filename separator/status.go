package separator

// Status is what a Separator knows about its own learning. It holds no
// pointers, so a copy may pass to another goroutine. A method leaves the
// fields that do not apply to it zero.
type Status struct {
	// Correlation is each output's normalised correlation, the paper's r̂.
	Correlation [MaxMics]float64
	// B is the first predictor in use, and SuggestedB the one that would set
	// the outputs' normalised correlations furthest apart.
	B, SuggestedB Predictor
	// NotPositive says that d breaks the paper's positivity condition.
	NotPositive bool
	// TooAlike says that two outputs' normalised correlations are too close
	// for the method to part them.
	TooAlike bool
	// Behind says that the machine is too slow to learn as often as planned.
	Behind bool
	// Load is the share of one core that learning in the background takes.
	Load float64
	// HeldMu and HeldBeta are the values in use, where the method cannot use
	// those that it was given.
	HeldMu, HeldBeta float64
	// Talkers says who is in each output.
	Talkers [MaxMics]Talker
	// Unheard counts the people who were found but have no output.
	Unheard int
}

// Talker is what is known of the source in one output.
type Talker struct {
	// Heard says that the output has held a source. It stays set through pauses,
	// and is cleared if its talker proves to be another output's.
	Heard bool
	// Located has the microphones for which Delays is known.
	Located MicSet
	// Delays are the seconds by which each microphone hears the source's direct
	// sound after the first of Located. They follow a talker who walks.
	Delays [MaxMics]float32
}

// MaxPredictor is the most coefficients that a predictor may have.
const MaxPredictor = 64

// Predictor holds predictor coefficients by value.
type Predictor struct {
	Len   int
	Coefs [MaxPredictor]float64
}

// Slice is the coefficients. It aliases p.
func (p *Predictor) Slice() []float64 { return p.Coefs[:p.Len] }
