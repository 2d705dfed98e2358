package unmix

import "unbraid/separator"

// Defaults fills in a method's default parameters without allocating, so that
// the audio worker may tune.
type Defaults struct {
	plain, paper separator.Params
}

// NewDefaults checks a shape and parameters, and returns the defaults of p.Method.
func NewDefaults(shape separator.Shape, p separator.Params) (Defaults, error) {
	if err := shape.Validate(); err != nil {
		return Defaults{}, err
	}
	if err := p.Validate(); err != nil {
		return Defaults{}, err
	}
	return Defaults{
		plain: separator.Params{Method: p.Method}.WithDefaults(shape.Rate),
		paper: separator.Params{Method: p.Method, PaperRule: true}.WithDefaults(shape.Rate),
	}, nil
}

// Fill is p.WithDefaults for the method that d was made for.
func (d *Defaults) Fill(p *separator.Params) separator.Params {
	filled := d.plain
	if p.PaperRule {
		filled = d.paper
	}
	filled.Freeze = p.Freeze
	override(&filled.Mu, p.Mu)
	override(&filled.BetaE, p.BetaE)
	override(&filled.BetaY, p.BetaY)
	override(&filled.BetaF, p.BetaF)
	if len(p.B) > 0 {
		filled.B = p.B
	}
	if len(p.D) > 0 {
		filled.D = p.D
	}
	// One lag is valid for other methods, and of no use to GCCA.
	if len(p.Lags) > 1 || len(p.Lags) == 1 && filled.Method != separator.GCCA {
		filled.Lags = p.Lags
	}
	return filled
}

func override(value *float64, given float64) {
	if given != 0 {
		*value = given
	}
}
