package voice

import (
	"math"

	"unbraid/separator/room/internal/grid"
)

// Profile sums the frames of one source.
type Profile struct {
	Frames         float32
	pitched, pitch float32 // frames with a pitch, and its sum
	sums           [order]float64
	products       [order * (order + 1) / 2]float64 // the lower triangle, row by row
}

// Add takes a clear frame.
func (p *Profile) Add(f *Frame) {
	if p.Frames++; f.Pitched {
		p.pitched, p.pitch = p.pitched+1, p.pitch+f.pitch
	}
	products := p.products[:]
	for i, v := range &f.Cepstrum {
		p.sums[i] += float64(v)
		for j, u := range f.Cepstrum[:i+1] {
			products[j] += float64(v * u)
		}
		products = products[i+1:]
	}
}

// Join adds all of another Profile.
func (p *Profile) Join(other *Profile) {
	p.Frames, p.pitched, p.pitch = p.Frames+other.Frames, p.pitched+other.pitched, p.pitch+other.pitch
	for i, v := range &other.sums {
		p.sums[i] += v
	}
	for i, v := range &other.products {
		p.products[i] += v
	}
}

// Vocal is by how many frames the source is more like a voice or an instrument than like
// clatter. A third or more of a voice's frames have a pitch, and one in a hundred of clatter's.
func (p *Profile) Vocal() float32 {
	const between = 0.08
	return p.pitched - between*p.Frames
}

// Distance is the squared Mahalanobis distance between the mean cepstra, per coefficient,
// and a little for the pitch.
func (p *Profile) Distance(other *Profile) float32 {
	const shrinkage, perOctave = 0.1, 0.3
	n, m := float64(p.Frames), float64(other.Frames)
	var factor [order][order]float64 // Cholesky's, of the pooled covariance
	var whitened [order]float64
	var distance float64
	at := 0
	for i := range order {
		row := &factor[i]
		for j := range i + 1 {
			v := (p.products[at] - p.sums[i]*p.sums[j]/n + other.products[at] - other.sums[i]*other.sums[j]/m) / (n + m)
			if at++; j < i {
				v *= 1 - shrinkage
			}
			for k, u := range factor[j][:j] {
				v -= row[k] * u
			}
			if j < i {
				row[j] = v / factor[j][j]
			} else {
				row[i] = math.Sqrt(max(v, 0) + 1e-3)
			}
		}
		gap := p.sums[i]/n - other.sums[i]/m
		for k, u := range whitened[:i] {
			gap -= row[k] * u
		}
		whitened[i] = gap / row[i]
		distance += whitened[i] * whitened[i] / order
	}
	if min(p.pitched, other.pitched) > 1 {
		octaves := p.pitch/p.pitched - other.pitch/other.pitched
		return float32(distance) + perOctave*octaves*octaves
	}
	return float32(distance)
}

// The distance is about log-normal, with this deviation. Its median is sameDistance for one
// person and otherDistance for two, plus chance·(1/n₁+1/n₂) for so many frames.
const deviation, sameDistance, otherDistance, chance = 0.45, 0.05, 0.44, 3.8

// Alike is the logarithm of how much likelier two profiles are from one person than from two.
func (p *Profile) Alike(other *Profile) float32 {
	const leastFrames = 4
	if min(p.Frames, other.Frames) < leastFrames {
		return 0
	}
	distance, luck := p.Distance(other)+1e-3, chance/p.Frames+chance/other.Frames
	same, two := grid.Log(distance/(sameDistance+luck)), grid.Log(distance/(otherDistance+luck))
	return (two*two - same*same) / (2 * deviation * deviation)
}
