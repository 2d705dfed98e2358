package sweep

import (
	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
)

const (
	fitSeconds = 4
	// wholeWeight is how much the whole sound counts in each stretch's fit. It
	// gives a silent source the gains that it has elsewhere.
	wholeWeight = 1e-3
	// leastExplained is the share of the microphones' power below which the
	// references are taken not to be in step with them.
	leastExplained = 0.5
)

// products are sums over some frames of the references s and the microphones x.
type products struct {
	ss, sx *mat.Dense
	xx     float64
}

// fitMixings finds the gains from the references to microphones that hear no
// delays, by least squares in stretches. With them the index follows from the
// filters alone, so that a curve shows the first samples.
func (s *Sound) fitMixings() {
	span := fitSeconds * s.Format.Rate
	count := max(s.frames()/span, 1)
	stretches, whole := make([]products, count), s.products(0, 0)
	for i := range stretches {
		stretches[i] = s.products(i*span, min((i+1)*span, s.frames()))
		whole.add(1, stretches[i])
	}
	var mixings []scene.Mixing
	var explained float64
	for _, p := range stretches {
		p.add(wholeWeight/float64(count), whole)
		var gains, fitted mat.Dense
		if gains.Solve(p.ss, p.sx) != nil {
			return
		}
		fitted.MulElem(&gains, p.sx)
		explained += mat.Sum(&fitted)
		mixings = append(mixings, oneTap(&gains))
	}
	if explained > leastExplained*whole.xx {
		s.mixings, s.mixingSpan = mixings, span
	}
}

func (s *Sound) products(from, to int) products {
	sources, mics := len(s.sources), s.Format.Channels
	ss, sx, xx := make([]float64, sources*sources), make([]float64, sources*mics), 0.0
	for f := from; f < to; f++ {
		references, frame := s.references[f*sources:][:sources], s.mics[f*mics:][:mics]
		for l, source := range references {
			for j, other := range references {
				ss[l*sources+j] += float64(source) * float64(other)
			}
			for m, x := range frame {
				sx[l*mics+m] += float64(source) * float64(x)
			}
		}
		for _, x := range frame {
			xx += float64(x) * float64(x)
		}
	}
	return products{mat.NewDense(sources, sources, ss), mat.NewDense(sources, mics, sx), xx}
}

func (p *products) add(weight float64, q products) {
	var ss, sx mat.Dense
	ss.Scale(weight, q.ss)
	sx.Scale(weight, q.sx)
	p.ss.Add(p.ss, &ss)
	p.sx.Add(p.sx, &sx)
	p.xx += weight * q.xx
}

func oneTap(gains *mat.Dense) scene.Mixing {
	sources, _ := gains.Dims()
	mixing := make(scene.Mixing, sources)
	for l := range mixing {
		for _, gain := range gains.RawRowView(l) {
			mixing[l] = append(mixing[l], []float32{float32(gain)})
		}
	}
	return mixing
}
