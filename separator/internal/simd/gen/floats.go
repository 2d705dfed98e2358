package main

var floatKernels = []kernel{
	{"product", "dst, a, b pointer, size int", func(p *program) { p.combine(p.mul) }},
	{"quotient", "dst, a, b pointer, size int", func(p *program) { p.combine(p.div) }},
	{"least", "dst, a, b pointer, size int", func(p *program) { p.combine(p.min) }},
	{"greatest", "dst, a, b pointer, size int", func(p *program) { p.combine(p.max) }},
	{"blend", "dst, a, b pointer, size int, p, q, r float32", func(p *program) {
		first, second, rest := p.scalar("p"), p.scalar("q"), p.scalar("r")
		p.combine(func(a, b vector) vector { return p.addMul(p.add(p.mul(a, first), rest), b, second) })
	}},
	{"inverseRoot", "dst, a pointer, size int, r float32", func(p *program) {
		dst, a, rest, one := p.argument("dst"), p.argument("a"), p.scalar("r"), p.constant(1)
		p.everywhere(realSize, func(i *register) { p.store(dst.at(i), p.div(one, p.sqrt(p.add(p.load(a.at(i)), rest)))) })
	}},
	{"dot", "dst, a, b pointer, wide, size int", dotFloats},
	{"convolve", "dst, x, taps pointer", convolve},
	{"deinterleave", "dst, src pointer, size, stride, width int", deinterleave},
}

// everywhere runs body in every lane, for each element in the parameter size.
func (p *program) everywhere(element int, body func(i *register)) {
	p.each(p.argument("size"), element, func(i *register) { p.lanes(func() { body(i) }) })
}

func (p *program) combine(operation func(a, b vector) vector) {
	dst, a, b := p.argument("dst"), p.argument("a"), p.argument("b")
	p.everywhere(realSize, func(i *register) { p.store(dst.at(i), operation(p.load(a.at(i)), p.load(b.at(i)))) })
}

// dotFloats sums products by lane, taking the first wide bytes four vectors at a time.
func dotFloats(p *program) {
	a, b := p.argument("a"), p.argument("b")
	p.lanes(func() {
		sums, i := []vector{p.zero(), p.zero(), p.zero(), p.zero()}, p.integer(0)
		run := func(limit string, sums []vector) {
			p.while(i, p.argument(limit), func() {
				x, y := at(p.sum(a, i)), at(p.sum(b, i))
				for j, sum := range sums {
					p.addMul(sum, p.load(x.plus(j*realSize)), p.load(y.plus(j*realSize)))
				}
				p.step(i, len(sums)*realSize)
			})
		}
		run("wide", sums)
		run("size", sums[:1])
		p.store(at(p.argument("dst")), p.add(p.add(sums[0], sums[1]), p.add(sums[2], sums[3])))
	})
}

// convolve adds eight vectors of taps to eight of output. x points at the sample
// that the first tap gives to the first output. Taps that are a vector apart go
// four at a time, since they share their unaligned samples.
func convolve(p *program) {
	const together = 4
	dst := at(p.argument("dst"))
	p.lanes(func() {
		var sums [8]vector
		for j := range sums {
			sums[j] = p.load(dst.plus(j * realSize))
		}
		x, taps := p.argument("x"), p.argument("taps")
		p.each(p.integer(len(sums)), together, func(*register) {
			p.each(p.integer(realSize), floatSize, func(i *register) {
				var tap [together]vector
				for q := range tap {
					tap[q] = p.broadcast(taps.at(i).plus(q * realSize))
				}
				for j := 1 - together; j < len(sums); j++ {
					samples := p.load(at(x).plus(j * realSize))
					for q := max(-j, 0); q < min(together, len(sums)-j); q++ {
						p.addMul(sums[j+q], samples, tap[q])
					}
				}
				p.step(x, -floatSize)
			})
			p.step(x, (1-together)*realSize)
			p.step(taps, together*realSize)
		})
		for j, sum := range sums {
			p.store(dst.plus(j*realSize), sum)
		}
	})
}

// deinterleave copies four channels, of frames width apart, to rows stride apart.
func deinterleave(p *program) {
	dst, src := p.argument("dst"), p.argument("src")
	rows, frames := p.multiples(p.argument("stride"), 4), p.multiples(p.argument("width"), 5)
	p.each(p.argument("size"), realSize, func(i *register) {
		to, halves := p.sum(dst, i), [2]*register{src, p.sum(src, frames[4])}
		p.columns(func(c int) place { return to.at(rows[c]) }, func(r int) place { return halves[r/4].at(frames[r%4]) })
		p.advance(src, frames[4])
		p.advance(src, frames[4])
	})
}

// multiples lists the first n multiples of step as indices: nil, step, 2·step and so on.
func (p *program) multiples(step *register, n int) []*register {
	all := []*register{nil, step}
	for len(all) < n {
		all = append(all, p.sum(all[len(all)-1], step))
	}
	return all
}
