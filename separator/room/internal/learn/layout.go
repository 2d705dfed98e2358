package learn

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// guideGroups, up to about 750 Hz, are learnt twice. There a small array tells
// places apart so weakly that the cues could never overrule a filter that has
// taken the wrong talker. So those groups are also measured by guides, which
// learn from the cues alone.
const guideGroups = 3

// layout counts the guides as further groups, after the real ones.
type layout struct{ grid.Grid }

func (l layout) groups() int   { return l.Groups() + guideGroups }
func (l layout) bands() int    { return l.groups() * simd.Lanes }
func (l layout) elements() int { return l.Elements() + guideGroups*grid.Bins }

// span is where a group's elements start, and their number.
func (l layout) span(group int) (first, count int) {
	switch {
	case group >= l.Groups():
		return l.Elements() + (group-l.Groups())*grid.Bins, grid.Bins
	case group >= l.Fine():
		return l.Fine()*(grid.Bins-1) + group, 1
	}
	return group * grid.Bins, grid.Bins
}

// guided is the guides' part of values that go by band.
func guided(bands []float32) []float32 { return bands[len(bands)-guideGroups*simd.Lanes:] }

// lanes is one group's part of them.
func lanes(bands []float32, group int) *simd.Real { return (*simd.Real)(bands[group*simd.Lanes:]) }
