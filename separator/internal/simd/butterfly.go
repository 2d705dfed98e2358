package simd

// Butterflies is one pass of a Stockham FFT of radix 2, 3 or 4, in every lane.
// With n = len(src)/stride/radix, for p < n, q < stride and j < radix,
//
//	dst[q+stride·(radix·p+j)] = wⱼ · Σₖ src[q+stride·(p+k·n)]·exp(-2πi·jk/radix)
//
// where w₀ = 1 and wⱼ = twiddles[(radix-1)·p+j-1]. dst must not overlap src.
func Butterflies(dst, src []Complex, radix, stride int, twiddles []complex64) {
	n := len(src) / stride / radix
	dst, twiddles = dst[:len(src)], twiddles[:n*(radix-1)]
	switch {
	case !fast || n == 0:
		butterfliesGo(dst, src, radix, stride, twiddles)
	case radix == 4:
		radix4AVX(dst, src, n, stride, twiddles)
	case radix == 3:
		radix3AVX(dst, src, n, stride, twiddles)
	default:
		radix2AVX(dst, src, n, stride, twiddles)
	}
}

// Transpose reads src as a matrix with one row per element and one column per
// lane, and writes its columns one after another. len(src) is a multiple of
// Lanes, and dst must not overlap src.
func Transpose(dst, src []Complex) {
	if dst = dst[:len(src)]; fast {
		transposeAVX(dst, src)
		return
	}
	transposeGo(dst, src)
}

func butterfliesGo(dst, src []Complex, radix, stride int, twiddles []complex64) {
	n := len(src) / stride / radix
	for p := range n {
		for q := range stride {
			in, out := src[q+stride*p:], dst[q+stride*radix*p:]
			step := stride * n
			switch radix {
			case 4:
				dft4(&out[0], &out[stride], &out[2*stride], &out[3*stride], &in[0], &in[step], &in[2*step], &in[3*step])
			case 3:
				dft3(&out[0], &out[stride], &out[2*stride], &in[0], &in[step], &in[2*step])
			default:
				dft2(&out[0], &out[stride], &in[0], &in[step])
			}
			for j, w := range twiddles[(radix-1)*p : (radix-1)*(p+1)] {
				rotate(&out[(j+1)*stride], real(w), imag(w))
			}
		}
	}
}

func rotate(c *Complex, re, im float32) {
	for l := range Lanes {
		c.Re[l], c.Im[l] = c.Re[l]*re-c.Im[l]*im, c.Re[l]*im+c.Im[l]*re
	}
}

func dft2(y0, y1, a, b *Complex) {
	for l := range Lanes {
		y0.Re[l], y0.Im[l] = a.Re[l]+b.Re[l], a.Im[l]+b.Im[l]
		y1.Re[l], y1.Im[l] = a.Re[l]-b.Re[l], a.Im[l]-b.Im[l]
	}
}

func dft3(y0, y1, y2, a, b, c *Complex) {
	const sin60 = 0.8660254037844386
	for l := range Lanes {
		sumRe, sumIm := b.Re[l]+c.Re[l], b.Im[l]+c.Im[l]
		difRe, difIm := sin60*(b.Re[l]-c.Re[l]), sin60*(b.Im[l]-c.Im[l])
		midRe, midIm := a.Re[l]-sumRe/2, a.Im[l]-sumIm/2
		y0.Re[l], y0.Im[l] = a.Re[l]+sumRe, a.Im[l]+sumIm
		y1.Re[l], y1.Im[l] = midRe+difIm, midIm-difRe
		y2.Re[l], y2.Im[l] = midRe-difIm, midIm+difRe
	}
}

func dft4(y0, y1, y2, y3, a, b, c, d *Complex) {
	for l := range Lanes {
		evenRe, evenIm := a.Re[l]+c.Re[l], a.Im[l]+c.Im[l]
		oddRe, oddIm := b.Re[l]+d.Re[l], b.Im[l]+d.Im[l]
		acRe, acIm := a.Re[l]-c.Re[l], a.Im[l]-c.Im[l]
		bdRe, bdIm := b.Re[l]-d.Re[l], b.Im[l]-d.Im[l]
		y0.Re[l], y0.Im[l] = evenRe+oddRe, evenIm+oddIm
		y1.Re[l], y1.Im[l] = acRe+bdIm, acIm-bdRe
		y2.Re[l], y2.Im[l] = evenRe-oddRe, evenIm-oddIm
		y3.Re[l], y3.Im[l] = acRe-bdIm, acIm+bdRe
	}
}

func transposeGo(dst, src []Complex) {
	column := len(src) / Lanes
	for i := range column * Lanes {
		for l := range Lanes {
			out := &dst[l*column+i/Lanes]
			out.Re[i%Lanes], out.Im[i%Lanes] = src[i].Re[l], src[i].Im[l]
		}
	}
}
