package file

import (
	"slices"
	"testing"
)

func TestPartsFollowOneAnother(t *testing.T) {
	data, want := noise16(2 * 9000)
	part := func(name string, from, to int) string { return save(t, name, pcm16(2, data[4*from:4*to]).build()) }
	join := func(paths ...string) (*Reader, error) { return Options{Join: true}.Open(t.Context(), paths...) }
	paths := []string{part("ZOOM0008.WAV", 0, 4000), part("ZOOM0009.WAV", 4000, 4000), part("ZOOM0010.WAV", 4000, 9000)}
	r := mustOpen(t, join, paths...)
	checkReads(t, r, want, "")
	for _, frame := range []int{4000, 9000, 3999, 8000, 0} {
		if err := r.SeekFrame(int64(frame)); err != nil {
			t.Fatal(err)
		}
		if got, err := readAll(t, r); err != nil || !slices.Equal(got, want[2*frame:]) {
			t.Errorf("from frame %d read %d samples, %v", frame, len(got), err)
		}
	}
	mono := func(name string) string { return save(t, name, pcm16(1, data).build()) }
	_, err := join(paths[0], mono("mono.wav"))
	checkError(t, err, "cannot join", "mono.wav")

	if !mustOpen(t, Open, paths...).LooksLikeParts() {
		t.Error("a recorder's numbered files do not look like parts")
	}
	for _, beside := range [][]string{{mono("mic1.wav"), mono("mic2.wav")}, {part("front.wav", 0, 9000), part("back.wav", 0, 9000)}} {
		if mustOpen(t, Open, beside...).LooksLikeParts() {
			t.Errorf("%q look like parts", beside)
		}
	}
}
