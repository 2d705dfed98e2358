package chain

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"unbraid/separator"
	"unbraid/separator/metric"
)

func TestSeatingPutsEachOutputWhereItsLikeWas(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		outputs := []float64{0, 1, 2, 3, 4, 5}
		want := rapid.Permutation(outputs).Draw(t, "order")[:rapid.IntRange(0, 5).Draw(t, "old outputs")]
		var r rehearsal
		for i, j := range want {
			r.cross[i][int(j)] = -1
		}
		s := r.seating(len(want), len(outputs))
		got := slices.Clone(outputs)
		if reseat(&s, got, 1); !slices.Equal(got[:len(want)], want) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestTalkersKeepTheirOutputsWhenAutoDecides(t *testing.T) {
	t.Parallel()
	m := mixture(t, 3, 2, 5, 0)
	exact := metric.NewExact(rate, m.Sources)
	for _, swapped := range []int{0, 1} {
		c := newChain(t, 3, separator.Params{Sources: 2})
		c.heard.seating[0] = swapped
		first := func() int {
			var f separator.Filter
			c.Filter(&f)
			return exact.Read(m.Mixing, &f)[0].Source
		}
		c.params.Freeze = true // the lanes are not told, so they settle while Auto may not decide
		process(c, m.Samples)
		before := first()
		c.params.Freeze = false
		if process(c, m.Samples[:3*rate]); c.State().Method != separator.GCCA || first() != before {
			t.Errorf("%s has talker %d first, after talker %d", c.State().Method, first(), before)
		}
	}
}

func TestTalkersKeepTheirOutputsWhenAnotherJoins(t *testing.T) {
	t.Parallel()
	const joins, ends = 4, 14 // seconds
	m := mixture(t, 4, 3, ends, 0)
	for late, image := range m.Images[:2] {
		x := slices.Clone(m.Samples)
		for i := range x[:4*joins*rate] {
			x[i] -= image[i]
		}
		c := newChain(t, 4, separator.Params{Method: separator.GCCA})
		exact := metric.NewExact(rate, m.Sources)
		read := func() []metric.Reading {
			var f separator.Filter
			c.Filter(&f)
			return slices.Clone(exact.Read(m.Mixing, &f))
		}
		var before []metric.Reading
		var out []float32
		for piece := range slices.Chunk(x, 4*rate/2) {
			if out = append(out, process(c, piece)...); c.State().Sources == 2 {
				before = read()
			}
		}
		after := read()
		if len(after) != 3 || after[0].Source != before[0].Source || after[1].Source != before[1].Source {
			t.Fatalf("talker %d joins: %+v became %+v", late, before, after)
		}
		const tail = 3 * rate
		for k, reading := range after {
			y := Narrow(make([]float32, tail), slices.Concat(out[len(out)-4*tail+k:], make([]float32, k)), 4, 1)
			if got := metric.SISDR(y, m.Sources[reading.Source][ends*rate-tail:]); got < 10 {
				t.Errorf("talker %d joins: output %d is %.1f dB like the source that its filter gives", late, k+1, got)
			}
		}
	}
}
