package sweep

import (
	"math"
	"strconv"

	"unbraid/separator"
)

// Grid is step sizes against forgetting factors. A 0 keeps the value of the
// parameters that it is applied to.
type Grid struct{ Mu, Beta []float64 }

// Grid spans the useful ranges of μ and β in so many steps each, two or more,
// evenly by ratio. A method that reads no μ on this sound gets one column.
func (s *Sound) Grid(p separator.Params, steps int) Grid {
	if p.WithDefaults(s.Format.Rate).Method == separator.Auto && !s.delays {
		p.Method = separator.GCCA
	}
	c, g := p.Controls(), Grid{Mu: []float64{0}}
	if c.Mu {
		g.Mu = byRatio(c.MinMu, c.MaxMu, steps)
	}
	for _, leak := range byRatio(1-c.MinBeta, 1-c.MaxBeta, steps) {
		g.Beta = append(g.Beta, round(1-leak, 12))
	}
	return g
}

func byRatio(from, to float64, steps int) []float64 {
	values := make([]float64, steps)
	for i := range values {
		values[i] = round(from*math.Pow(to/from, float64(i)/float64(steps-1)), 2)
	}
	return values
}

func round(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // its own output always parses
	return v
}

// Settings applies every pair to base: all of Mu with the first β, then with the next.
func (g Grid) Settings(base separator.Params) (all []separator.Params) {
	for _, beta := range g.Beta {
		for _, mu := range g.Mu {
			p := base
			if mu != 0 {
				p.Mu = mu
			}
			if beta != 0 {
				p.BetaE, p.BetaY, p.BetaF = beta, beta, beta
			}
			all = append(all, p)
		}
	}
	return all
}
