package main

var complexKernels = []kernel{
	{"mul", "dst, a, b pointer, size int", func(p *program) {
		dst, a, b := p.argument("dst"), p.argument("a"), p.argument("b")
		p.everywhere(complexSize, func(i *register) { p.put(dst.at(i), p.product(p.get(a.at(i)), p.get(b.at(i)))) })
	}},
	{"mulAdd", "dst, a, b pointer, size int", func(p *program) {
		dst, a, b := p.argument("dst"), p.argument("a"), p.argument("b")
		p.everywhere(complexSize, func(i *register) {
			p.put(dst.at(i), p.addProduct(p.get(dst.at(i)), p.get(a.at(i)), p.get(b.at(i))))
		})
	}},
	{"scale", "dst, a, s pointer, size int", func(p *program) {
		dst, a, s := p.argument("dst"), p.argument("a"), at(p.argument("s"))
		p.everywhere(complexSize, func(i *register) { p.put(dst.at(i), p.scaled(p.get(a.at(i)), p.load(s))) })
	}},
	{"addWeighted", "dst, a, s pointer, size int", func(p *program) {
		dst, a, s := p.argument("dst"), p.argument("a"), at(p.argument("s"))
		p.everywhere(complexSize, func(i *register) { p.put(dst.at(i), p.addScaled(p.get(dst.at(i)), p.get(a.at(i)), p.load(s))) })
	}},
	{"compress", "x pointer, size int, floor float32", func(p *program) {
		x, floor, one := p.argument("x"), p.scalar("floor"), p.constant(1)
		p.everywhere(complexSize, func(i *register) {
			z := p.get(x.at(i))
			p.put(x.at(i), p.scaled(z, p.div(one, p.sqrt(p.sqrt(p.add(p.power(z), floor))))))
		})
	}},
	{"dotConj", "dst, a, b pointer, size int", func(p *program) {
		p.lanes(func() {
			p.put(at(p.argument("dst")), p.dot(p.argument("a"), p.argument("b"), p.argument("size"), true))
		})
	}},
	{"matVec", "dst, rows, x pointer, size, width int", func(p *program) { p.byRow(complexSize, p.put) }},
	{"power", "dst, rows, x pointer, size, width int", func(p *program) {
		p.byRow(realSize, func(to place, y number) { p.store(to, p.power(y)) })
	}},
	{"addPower", "dst, rows, x, gain pointer, size, width int", func(p *program) {
		gain := at(p.argument("gain"))
		p.byRow(realSize, func(to place, y number) { p.store(to, p.addMul(p.load(to), p.power(y), p.load(gain))) })
	}},
}

// byRow hands keep each element of dst, with the product of its row and x.
func (p *program) byRow(element int, keep func(to place, y number)) {
	dst, row, x, width := p.argument("dst"), p.argument("rows"), p.argument("x"), p.argument("width")
	p.each(p.argument("size"), element, func(i *register) {
		p.lanes(func() { keep(dst.at(i), p.dot(row, x, width, false)) })
		p.advance(row, width)
	})
}
