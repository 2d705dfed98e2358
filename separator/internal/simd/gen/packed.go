package main

// In these, size is that of a vector, and a row's i is that of its part before the diagonal.
var packedKernels = []kernel{
	{"addCovariance", "dst, frames, weights pointer, size, span int", addCovariance},
	{"factor", "a, floor pointer, size int", factor},
	{"solve", "x, a pointer, size int", func(p *program) {
		x, size := p.argument("x"), p.argument("size")
		p.lanes(func() {
			p.down(size, func(row, i *register) { p.put(x.at(i), p.minus(p.get(x.at(i)), p.dot(row, x, i, false))) })
			end := p.timesDiagonal(x, size, realSize)
			p.up(end, size, func(row, i *register) { p.addConjRow(x, row, i, p.get(x.at(i)).neg()) })
		})
	}},
	{"form", "dst, work, x, a pointer, size int", func(p *program) {
		work, x := p.argument("work"), p.argument("x")
		p.lanes(func() {
			sum := p.zero()
			p.down(p.argument("size"), func(row, i *register) {
				y := p.minus(p.get(x.at(i)).conj(), p.dot(row, work, i, false))
				p.put(work.at(i), y)
				p.addMul(sum, p.power(y), p.load(row.at(i).plus(realSize)))
			})
			p.store(at(p.argument("dst")), sum)
		})
	}},
	{"mulFactored", "x, a pointer, size int", func(p *program) {
		x, size := p.argument("x"), p.argument("size")
		p.lanes(func() {
			p.down(size, func(row, i *register) { p.addConjRow(x, row, i, p.get(x.at(i))) })
			end := p.timesDiagonal(x, size, 0)
			p.up(end, size, func(row, i *register) { p.put(x.at(i), p.plus(p.get(x.at(i)), p.dot(row, x, i, false))) })
		})
	}},
	{"mulPacked", "dst, a, x pointer, size int", func(p *program) {
		dst, x, size := p.argument("dst"), p.argument("x"), p.argument("size")
		p.lanes(func() {
			p.down(size, func(row, i *register) {
				sum, own := p.dot(row, x, i, false), p.get(x.at(i))
				p.put(dst.at(i), p.addScaled(sum, own, p.load(row.at(i))))
				p.addConjRow(dst, row, i, own)
			})
		})
	}},
}

// down runs body on the first rows of the parameter a, and returns their end.
func (p *program) down(size *register, body func(row, i *register)) *register {
	row := p.argument("a")
	p.each(size, complexSize, func(i *register) {
		body(row, i)
		p.advance(row, i)
		p.step(row, complexSize)
	})
	return row
}

// up runs body on the rows before end, from the last to the second.
func (p *program) up(end, size *register, body func(row, i *register)) {
	i := p.offset(size, 0)
	p.while(p.integer(complexSize), i, func() {
		p.retreat(end, i)
		p.step(i, -complexSize)
		body(end, i)
	})
}

// timesDiagonal multiplies x by the real or imaginary part of the diagonal, and returns the matrix's end.
func (p *program) timesDiagonal(x, size *register, part int) *register {
	return p.down(size, func(row, i *register) { p.put(x.at(i), p.scaled(p.get(x.at(i)), p.load(row.at(i).plus(part)))) })
}

// addConjRow adds c·conj(row[j]) to each dst[j].
func (p *program) addConjRow(dst, row, size *register, c number) {
	p.each(size, complexSize, func(j *register) { p.put(dst.at(j), p.addProduct(p.get(dst.at(j)), c, p.get(row.at(j)).conj())) })
}

func factor(p *program) {
	one := p.constant(1)
	p.lanes(func() {
		floor := p.load(at(p.argument("floor")))
		p.down(p.argument("size"), func(row, i *register) {
			p.down(i, func(above, j *register) { p.put(row.at(j), p.minus(p.get(row.at(j)), p.dot(row, above, j, true))) })
			pivot := p.load(row.at(i))
			p.down(i, func(above, j *register) {
				entry := p.get(row.at(j))
				divided := p.scaled(entry, p.load(above.at(j).plus(realSize)))
				p.put(row.at(j), divided)
				p.addMul(p.addMul(pivot, entry.re.neg(), divided.re), entry.im.neg(), divided.im)
			})
			pivot = p.max(pivot, floor)
			p.put(row.at(i), number{pivot, p.div(one, pivot)})
		})
	})
}

// addCovariance takes span bytes of weights. Columns go in pairs, which share the weighted row.
func addCovariance(p *program) {
	entry, frames, weights := p.argument("dst"), p.argument("frames"), p.argument("weights")
	size, span := p.argument("size"), p.argument("span")
	p.each(size, complexSize, func(i *register) {
		j := p.integer(0)
		columns := func(tallies []tally) {
			p.lanes(func() {
				for c := range tallies {
					tallies[c] = p.newTally()
				}
				row, column := p.sum(frames, i), p.sum(frames, j)
				p.each(span, realSize, func(t *register) {
					weighted := p.scaled(p.get(at(row)), p.load(weights.at(t))).conj()
					for c, t := range tallies {
						p.count(t, p.get(at(column).plus(c*complexSize)), weighted)
					}
					p.advance(row, size)
					p.advance(column, size)
				})
				for c, t := range tallies {
					to := at(entry).plus(c * complexSize)
					p.put(to, p.plus(p.get(to), p.total(t)))
				}
			})
			p.step(entry, len(tallies)*complexSize)
			p.step(j, len(tallies)*complexSize)
		}
		p.while(j, i, func() { columns(make([]tally, 2)) })
		p.while(j, p.offset(i, complexSize), func() { columns(make([]tally, 1)) })
	})
}
