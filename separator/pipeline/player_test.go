package pipeline

import (
	"slices"
	"testing"
)

func TestAPauseHoldsTheTakeAndFeedsTheSpeaker(t *testing.T) {
	e := newEars()
	s := start(t, Config{Take: takeOf(t, mixture(t, 2, 2, 8, 0)), Params: dlpOfTwo, Speaker: e, Listen: Mixture})
	await(t, s, "sound", func(now *Snapshot) bool { return now.Frames > rate/10 })
	s.SetPaused(true)
	rest := func() []float32 {
		e.heard()
		eventually(t, "more to play", func() bool { return e.Len() > rate/10 })
		return e.heard()
	}
	rest()
	var before Snapshot
	s.Snapshot(&before)
	if heard := rest(); slices.Max(heard) != 0 {
		t.Errorf("a pause plays up to %g", slices.Max(heard))
	}
	must(t, s.SeekFrame(5*rate))
	if now := await(t, s, "the seek", func(now *Snapshot) bool { return now.Position == 5*rate }); now.Frames != before.Frames {
		t.Errorf("%d frames passed in a pause", now.Frames-before.Frames)
	}
	s.SetPaused(false)
	await(t, s, "sound again", func(now *Snapshot) bool { return now.Position > 5*rate })
}

func TestARegionRepeats(t *testing.T) {
	const from, to = 3*rate + 7, 3*rate + 900
	s := start(t, Config{Take: takeOf(t, mixture(t, 2, 2, 8, 0)), Params: dlpOfTwo})
	s.SetRegion(from, to)
	must(t, s.SeekFrame(from))
	first := await(t, s, "the region", func(now *Snapshot) bool { return now.Position >= from })
	await(t, s, "three rounds", func(now *Snapshot) bool {
		if now.Position < from || now.Position > to {
			t.Fatalf("at frame %d", now.Position)
		}
		return now.Frames > first.Frames+3*(to-from)
	})
	s.SetRegion(0, 0)
	await(t, s, "the rest of the take", func(now *Snapshot) bool { return now.Position > to })
}
