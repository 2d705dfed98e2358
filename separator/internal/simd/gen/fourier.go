package main

import (
	"fmt"
	"math"
)

func fourierKernels() []kernel {
	const (
		pass     = "work, twiddles pointer, size, gap int"
		outer    = "work, early, late, twiddles pointer, gap int"
		crossing = "spectrum, work, tiles, turn, scratch pointer, size, stride, gap int"
	)
	all := []kernel{{"forwardFirst", outer, forwardFirst}, {"inverseFirst", outer, inverseFirst}}
	for radix := 2; radix <= 4; radix++ {
		all = append(all,
			kernel{fmt.Sprint("forward", radix), pass, func(p *program) { p.pass(radix, p.split) }},
			kernel{fmt.Sprint("inverse", radix), pass, func(p *program) { p.pass(radix, p.join) }})
	}
	return append(all,
		kernel{"forwardAcross", crossing, func(p *program) { forwardAcross(p, false) }},
		kernel{"forwardMirrored", crossing, func(p *program) { forwardAcross(p, true) }},
		kernel{"inverseAcross", crossing, func(p *program) { inverseAcross(p, false) }},
		kernel{"inverseMirrored", crossing, func(p *program) { inverseAcross(p, true) }})
}

// Numbers are asked for and handed on one at a time, so that few are in registers at once.
type (
	source func(j int) number
	sink   func(j int, z number)
)

// dft is the transform of 2, 3 or 4 points. It has read them all before it writes.
func (p *program) dft(radix int, out sink, in source) {
	sumAndDifference := func(j, k int) (number, number) {
		a, b := in(j), in(k)
		return p.plus(a, b), p.minus(a, b)
	}
	switch radix {
	case 2:
		sum, difference := sumAndDifference(0, 1)
		out(0, sum)
		out(1, difference)
	case 3:
		sum, difference := sumAndDifference(1, 2)
		first := in(0)
		out(0, p.plus(first, sum))
		middle := p.addScaled(first, sum.neg(), p.constant(0.5))
		side := p.scaled(difference, p.constant(float32(math.Sqrt(0.75)))).timesI()
		out(1, p.minus(middle, side))
		out(2, p.plus(middle, side))
	case 4:
		odd, side := sumAndDifference(1, 3)
		even, middle := sumAndDifference(0, 2)
		out(0, p.plus(even, odd))
		out(2, p.minus(even, odd))
		out(1, p.minus(middle, side.timesI()))
		out(3, p.plus(middle, side.timesI()))
	}
}

// inverseDFT is dft with its outputs in the opposite order, and no scaling.
func (p *program) inverseDFT(radix int, out sink, in source) {
	p.dft(radix, func(j int, z number) { out((radix-j)%radix, z) }, in)
}

// split is a butterfly with a twiddle before each input but the first.
func (p *program) split(twiddles []number, out sink, in source) {
	p.dft(len(twiddles)+1, out, func(j int) number {
		if j == 0 {
			return in(0)
		}
		return p.product(in(j), twiddles[j-1])
	})
}

// join undoes split, but for the scale.
func (p *program) join(twiddles []number, out sink, in source) {
	p.inverseDFT(len(twiddles)+1, func(j int, z number) {
		if j > 0 {
			z = p.product(z, twiddles[j-1].conj())
		}
		out(j, z)
	}, in)
}

func (p *program) twiddles(from *register, radix int) []number {
	all := make([]number, radix-1)
	for j := range all {
		all[j] = number{p.broadcast(at(from).plus(2 * j * floatSize)), p.broadcast(at(from).plus((2*j + 1) * floatSize))}
	}
	return all
}

// spaced reads and writes the numbers at some distances from a pointer.
func (p *program) spaced(first *register, gaps []*register) (sink, source) {
	return func(j int, z number) { p.put(first.at(gaps[j]), z) }, func(j int) number { return p.get(first.at(gaps[j])) }
}

// pass works in place, on blocks of radix·gap bytes that each have their twiddles.
func (p *program) pass(radix int, butterfly func(twiddles []number, out sink, in source)) {
	work, table, gaps, i := p.argument("work"), p.argument("twiddles"), p.multiples(p.argument("gap"), radix), p.integer(0)
	p.while(i, p.argument("size"), func() {
		twiddles := p.twiddles(table, radix)
		p.while(i, p.sum(i, gaps[1]), func() {
			out, in := p.spaced(p.sum(work, i), gaps)
			p.lanes(func() { butterfly(twiddles, out, in) })
			p.step(i, complexSize)
		})
		p.advance(i, gaps[radix-1])
		p.step(table, 2*floatSize*(radix-1))
	})
}

// firstPass has radix 4 and one block. Its other side is a signal, whose early
// half is the real parts and whose late half the imaginary ones, gap bytes apart.
func (p *program) firstPass(butterfly func(twiddles []number, toWork, toSignal sink, fromWork, fromSignal source)) {
	work, early, late, gap := p.argument("work"), p.argument("early"), p.argument("late"), p.argument("gap")
	twiddles, narrow, wide := p.twiddles(p.argument("twiddles"), 4), p.multiples(gap, 4), p.multiples(p.sum(gap, gap), 4)
	toWork, fromWork := p.spaced(work, wide)
	toSignal := func(j int, z number) {
		p.store(early.at(narrow[j]), z.re)
		p.store(late.at(narrow[j]), z.im)
	}
	fromSignal := func(j int) number { return number{p.load(early.at(narrow[j])), p.load(late.at(narrow[j]))} }
	p.each(gap, realSize, func(*register) {
		p.lanes(func() { butterfly(twiddles, toWork, toSignal, fromWork, fromSignal) })
		p.step(work, complexSize)
		p.step(early, realSize)
		p.step(late, realSize)
	})
}

func forwardFirst(p *program) {
	p.firstPass(func(twiddles []number, toWork, _ sink, _, fromSignal source) { p.split(twiddles, toWork, fromSignal) })
}

func inverseFirst(p *program) {
	p.firstPass(func(twiddles []number, _, toSignal sink, fromWork, _ source) { p.join(twiddles, toSignal, fromWork) })
}

// The layout of a simd.tile: offsets in work, then two places in the spectrum.
const tileRows, tileSize = 8, 4 * (tileRows + 2)

// elements gives the places of the elements from first on.
func elements(first *register) func(j int) place {
	return func(j int) place { return at(first).plus(j * complexSize) }
}

// eachTile runs body with a tile, and the offset of its twiddles. All those take size bytes.
func (p *program) eachTile(body func(tile, i *register, scratch func(j int) place)) {
	tile, scratch := p.argument("tiles"), elements(p.argument("scratch"))
	p.each(p.argument("size"), tileRows*complexSize, func(i *register) {
		body(tile, i, scratch)
		p.step(tile, tileSize)
	})
}

// rows gives the places of a tile's elements in work.
func (p *program) rows(tile *register) func(j int) place {
	work := p.argument("work")
	var all [tileRows]*register
	for j := range all {
		offset := p.fetch(at(tile).plus(4 * j))
		all[j] = p.sum(work, offset)
	}
	return func(j int) place { return at(all[j]) }
}

// bins gives the places of a tile's results in the spectrum, by k and k+4.
func (p *program) bins(tile *register, mirrored bool) func(k int) (low, high place) {
	var starts [2]*register
	for h := range starts {
		element := p.fetch(at(tile).plus(4 * (tileRows + h)))
		p.times(element, p.argument("stride"))
		starts[h] = p.sum(p.argument("spectrum"), element)
	}
	gaps := p.multiples(p.argument("gap"), 4)
	return func(k int) (low, high place) {
		if mirrored {
			return starts[0].at(gaps[k]), place{pointer: starts[1], index: gaps[3-k], reversed: true}
		}
		return starts[0].at(gaps[k]), starts[1].at(gaps[k])
	}
}

// transpose exchanges elements and lanes, among eight elements.
func (p *program) transpose(to, from func(j int) place) {
	for quarter := range 4 {
		part, half := quarter/2*realSize, quarter%2
		p.columns(func(c int) place { return to(4*half + c).plus(part) }, func(r int) place { return from(r).plus(part + half*realSize/2) })
	}
}

// eighths turns z back by k eighths of a circle, for k from 0 to 7.
func (p *program) eighths(z number, k int) number {
	if k%2 == 1 {
		z = p.scaled(p.minus(z, z.timesI()), p.constant(math.Sqrt2/2))
	}
	for range k / 2 {
		z = z.timesI().neg()
	}
	return z
}

// forwardAcross transforms over the lanes: eight points, as two sets of four.
func forwardAcross(p *program, mirrored bool) {
	p.eachTile(func(tile, i *register, scratch func(int) place) {
		p.transpose(scratch, p.rows(tile))
		bins, turn := p.bins(tile, mirrored), elements(p.sum(p.argument("turn"), i))
		turned := func(j int) number { return p.product(p.get(scratch(j)), p.get(turn(j))) }
		p.lanes(func() {
			p.dft(4, func(k int, z number) { p.put(scratch(2*k), z) }, func(j int) number { return turned(2 * j) })
			p.dft(4, func(k int, z number) {
				odd, even := p.eighths(z, k), p.get(scratch(2*k))
				low, high := bins(k)
				if p.put(low, p.plus(even, odd)); mirrored {
					even, odd = even.conj(), odd.conj()
				}
				p.put(high, p.minus(even, odd))
			}, func(j int) number { return turned(2*j + 1) })
		})
	})
}

func inverseAcross(p *program, mirrored bool) {
	p.eachTile(func(tile, i *register, scratch func(int) place) {
		bins, turn := p.bins(tile, mirrored), elements(p.sum(p.argument("turn"), i))
		keep := func(j int, z number) { p.put(scratch(j), p.product(z, p.get(turn(j)))) }
		p.lanes(func() {
			p.inverseDFT(4, func(j int, z number) { keep(2*j+1, z) }, func(k int) number {
				low, high := bins(k)
				a, b := p.get(low), p.get(high)
				if mirrored {
					b = b.conj()
				}
				p.put(scratch(2*k), p.plus(a, b))
				return p.eighths(p.minus(a, b), (8-k)%8)
			})
			p.inverseDFT(4, func(j int, z number) { keep(2*j, z) }, func(k int) number { return p.get(scratch(2 * k)) })
		})
		p.transpose(p.rows(tile), scratch)
	})
}
