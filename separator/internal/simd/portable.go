package simd

func (c *Complex) addProduct(a, b *Complex) {
	for l := range Lanes {
		re, im := a.Re[l]*b.Re[l]-a.Im[l]*b.Im[l], a.Re[l]*b.Im[l]+a.Im[l]*b.Re[l]
		c.Re[l] += re
		c.Im[l] += im
	}
}

func (c *Complex) addProductConj(a, b *Complex) {
	for l := range Lanes {
		c.Re[l] += a.Re[l]*b.Re[l] + a.Im[l]*b.Im[l]
		c.Im[l] += a.Im[l]*b.Re[l] - a.Re[l]*b.Im[l]
	}
}

func mulGo(dst, a, b []Complex) {
	for i := range dst {
		var product Complex
		product.addProduct(&a[i], &b[i])
		dst[i] = product
	}
}

func mulAddGo(dst, a, b []Complex) {
	for i := range dst {
		dst[i].addProduct(&a[i], &b[i])
	}
}

func addScaledGo(dst, a []Complex, c *Complex) {
	factor := *c
	for i := range dst {
		dst[i].addProduct(&a[i], &factor)
	}
}

func scaleGo(dst, a []Complex, s *Real) {
	for i := range dst {
		for l, factor := range s {
			dst[i].Re[l], dst[i].Im[l] = a[i].Re[l]*factor, a[i].Im[l]*factor
		}
	}
}

func matVecGo(dst, rows, x []Complex) {
	for i := range dst {
		var sum Complex
		for j := range x {
			sum.addProduct(&rows[i*len(x)+j], &x[j])
		}
		dst[i] = sum
	}
}

func dotConjGo(dst *Complex, a, b []Complex) {
	var sum Complex
	for i := range a {
		sum.addProductConj(&a[i], &b[i])
	}
	*dst = sum
}

func powerGo(dst []Real, frames, w []Complex) {
	var y [1]Complex
	for t := range dst {
		matVecGo(y[:], frames[t*len(w):], w)
		for l := range Lanes {
			dst[t][l] = y[0].Re[l]*y[0].Re[l] + y[0].Im[l]*y[0].Im[l]
		}
	}
}

func crossGo(dst *[4]Complex, a, b []Complex, stride int, weights [][4]float32) {
	for t := range weights {
		var product Complex
		product.addProductConj(&a[t*stride], &b[t*stride])
		for j, w := range &weights[t] {
			sum := &dst[j]
			for l := range Lanes {
				sum.Re[l] += w * product.Re[l]
				sum.Im[l] += w * product.Im[l]
			}
		}
	}
}

func addAcrossGo(dst []float32, p []Real, gain *Real) {
	for t := range dst {
		dst[t] += dotGo(p[t][:], gain[:])
	}
}

func dotGo(a, b []float32) float32 {
	var sum float32
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}
