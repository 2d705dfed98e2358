package separator

import "time"

// Method names a way to separate.
type Method string

// The methods.
const (
	Auto   Method = "auto"   // GCCA or Room, as the signal asks
	DLP    Method = "dlp"    // the dual linear predictor
	Direct Method = "direct" // the direct adaptive GCCA rule
	LP     Method = "lp"     // the single linear predictor
	GCCA   Method = "gcca"   // generalised CCA on nonzero lags
	CCA    Method = "cca"    // classical CCA
	Room   Method = "room"   // a filter per frequency
)

// Methods lists every method.
func Methods() []Method { return []Method{Auto, DLP, Direct, LP, GCCA, CCA, Room} }

// DefaultLookahead is how far output looks ahead unless Params says otherwise.
const DefaultLookahead = 32 * time.Millisecond

// Params are the settings of a run. A zero field means the method's default,
// which is stated in seconds and so means the same at every rate.
type Params struct {
	Method  Method
	Sources int // 0 estimates the count

	// PaperRule makes DLP, Direct and LP take the paper's one-sample gradient
	// step exactly, in place of the step that also works on speech.
	PaperRule           bool
	Mu                  float64   // step size μ
	BetaE, BetaY, BetaF float64   // forgetting factors per sample, β_e, β_y, β_f
	B, D                []float64 // the two predictors
	Lags                []int     // lags of GCCA and CCA, in samples

	Lookahead time.Duration // how far streaming output may look ahead
	Denoise   bool          // take out noise, and in a room late echo
	Freeze    bool          // keep the present filters
}

// Paper returns the constants of the paper's simulation.
func Paper() Params {
	return Params{
		Method: DLP, PaperRule: true,
		Mu: 0.0015, BetaE: 0.975, BetaY: 0.975, BetaF: 0.975,
		B: []float64{-0.4548, -1.0053, 1.1957, -0.5590, -0.3617},
		D: []float64{1},
	}
}
