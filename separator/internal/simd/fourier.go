package simd

// Pass is one step of a transform that runs in place in every lane. It cuts the
// elements into blocks, each with Radix-1 twiddles w₁, w₂…, and each block into
// Radix parts x₀, x₁…. Part k becomes Σ wⱼ·xⱼ·exp(-2πi·jk/Radix), with w₀ = 1.
type Pass struct {
	Radix    int // 2, 3 or 4
	Twiddles []complex64
}

// layout gives the bytes in all blocks, and in one part.
func (p *Pass) layout(work []Complex) (size, gap int) {
	parts := len(p.Twiddles) / (p.Radix - 1) * p.Radix
	gap = len(work) / parts * complexSize
	return parts * gap, gap
}

// Forward makes the pass.
func (p *Pass) Forward(work []Complex) {
	size, gap := p.layout(work)
	switch to, twiddles := first(work, 0), first(p.Twiddles, 0); p.Radix {
	case 2:
		forward2(to, twiddles, size, gap)
	case 3:
		forward3(to, twiddles, size, gap)
	case 4:
		forward4(to, twiddles, size, gap)
	}
}

// Inverse undoes Forward, and multiplies by Radix.
func (p *Pass) Inverse(work []Complex) {
	size, gap := p.layout(work)
	switch to, twiddles := first(work, 0), first(p.Twiddles, 0); p.Radix {
	case 2:
		inverse2(to, twiddles, size, gap)
	case 3:
		inverse3(to, twiddles, size, gap)
	case 4:
		inverse4(to, twiddles, size, gap)
	}
}

// ForwardFrom is Forward for one block of radix 4, whose real parts are the first
// len(work)·Lanes of samples, and whose imaginary parts are the next.
func (p *Pass) ForwardFrom(work []Complex, samples []float32) {
	n := len(work) * Lanes
	forwardFirst(first(work, 0), first(samples, n), first(samples[n:], n), first(p.Twiddles, 3), len(work)/4*realSize)
}

// InverseTo undoes ForwardFrom, and multiplies by 4.
func (p *Pass) InverseTo(samples []float32, work []Complex) {
	n := len(work) * Lanes
	inverseFirst(first(work, 0), first(samples, n), first(samples[n:], n), first(p.Twiddles, 3), len(work)/4*realSize)
}

// Tile is eight elements whose lanes are transformed. Lane l of result k is
// Σ Turn[l][j]·x[j]·exp(-2πi·jk/8), where x is the lanes of element Rows[l].
type Tile struct {
	Rows      [Lanes]int
	Turn      [Lanes][Lanes]complex128 // of magnitude 1
	Low, High int                      // where results 0 and 4 go in a spectrum; if mirrored, 0 and 7
}

// tile is a Tile as the kernels read it.
type tile struct {
	rows      [Lanes]uint32 // in bytes
	low, high uint32
}

// Crossing is the last step of a transform, which crosses the lanes.
type Crossing struct {
	tiles         []tile
	turn, back    []Complex
	gap           int
	mirrored      bool
	rows, reached int // the elements that it touches in work, and in a spectrum
}

// NewCrossing returns a Crossing of so many tiles. Results lie gap elements apart.
// If mirrored, the last four are in reverse order, conjugated, and with their
// lanes reversed. Inverse multiplies by 8·scale.
func NewCrossing(count int, describe func(index int) Tile, gap int, mirrored bool, scale float64) *Crossing {
	c := &Crossing{tiles: make([]tile, count), turn: make([]Complex, count*Lanes), back: make([]Complex, count*Lanes), gap: gap, mirrored: mirrored}
	for i := range c.tiles {
		t, to := describe(i), &c.tiles[i]
		to.low, to.high = uint32(t.Low), uint32(t.High)
		c.reached = max(c.reached, int(max(to.low, to.high))+3*gap+1)
		for l, row := range t.Rows {
			to.rows[l] = uint32(row * complexSize)
			c.rows = max(c.rows, int(to.rows[l]/complexSize)+1)
			for j, w := range t.Turn[l] {
				turn, back := &c.turn[i*Lanes+j], &c.back[i*Lanes+j]
				turn.Re[l], turn.Im[l] = float32(real(w)), float32(imag(w))
				back.Re[l], back.Im[l] = float32(scale*real(w)), float32(-scale*imag(w))
			}
		}
	}
	return c
}

// Forward writes the results to every stride-th element of spectrum.
func (c *Crossing) Forward(spectrum []Complex, stride int, work []Complex, scratch *[Lanes]Complex) {
	kernel := forwardAcross
	if c.mirrored {
		kernel = forwardMirrored
	}
	c.run(kernel, c.turn, spectrum, stride, work, scratch)
}

// Inverse undoes Forward.
func (c *Crossing) Inverse(work, spectrum []Complex, stride int, scratch *[Lanes]Complex) {
	kernel := inverseAcross
	if c.mirrored {
		kernel = inverseMirrored
	}
	c.run(kernel, c.back, spectrum, stride, work, scratch)
}

type crossingKernel func(spectrum, work, tiles, turn, scratch pointer, size, stride, gap int)

func (c *Crossing) run(kernel crossingKernel, turn, spectrum []Complex, stride int, work []Complex, scratch *[Lanes]Complex) {
	kernel(first(spectrum, (c.reached-1)*stride+1), first(work, c.rows), first(c.tiles, 0), first(turn, 0), pointer(scratch),
		len(turn)*complexSize, stride*complexSize, c.gap*stride*complexSize)
}
