package meter

// Arrivals gives a replay the same view of a simulation as a Meter has.
type Arrivals struct{ arrivals }

// NewArrivals is for a simulation in which nobody has spoken yet.
func NewArrivals(rate int) *Arrivals { return &Arrivals{arrivals{rate: rate}} }

// Heard takes in more frames, and leaves those who have hardly spoken out of the mixing.
func (a *Arrivals) Heard(mixing [][][]float32, sources [][]float32, at int64, frames int) [][][]float32 {
	a.feed(sources, at, frames)
	return a.heard(mixing)
}
