package gcca

import (
	"unbraid/separator"
	"unbraid/separator/internal/unmix"
)

// ratio is the criterion of CCA and of the paper's two-lag GCCA. Both maximise.
type ratio struct {
	unmix.Pencil
	lags lagList
}

func (r *ratio) Tune(p *separator.Params) []int {
	lags := r.lags.set(p.Lags)
	r.SetLags(len(lags))
	below := 0 // the place of the denominator's lag
	if p.Method == separator.GCCA {
		below = 1
	}
	r.Den[below] = 1
	for k := below + 1; k < len(lags); k++ {
		r.Num[k] = 1 / float64(len(lags)-below-1)
	}
	return lags
}

func (r *ratio) Observe(m *unmix.Model) {
	r.Pencil.Observe(m)
	unmix.Combine(r.N, r.Num, m.Mean)
	unmix.Combine(r.D, r.Den, m.Mean)
}

func (r *ratio) Order() float64 { return -1 }
