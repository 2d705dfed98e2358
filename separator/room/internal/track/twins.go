package track

// Twins are two talkers with the same delays: in one direction, or on either side
// of a line of microphones. Only their early echoes tell them apart.
const (
	// A talker with twinFrames is sorted every twinSeconds, and their contrast
	// moves by contrastShare towards the result.
	twinFrames, twinSeconds = 60, 1
	contrastShare           = 0.3
	// One person's contrast seldom passes 2, and that of twins is 2 to 5.
	twinContrast = 2.6
)

// seekTwins looks for an announced talker among the frames of those on the list.
func (t *Tracker) seekTwins() {
	if !t.announced || len(t.Talkers) >= t.Sources || t.frames.now < t.sorted+t.Steps(twinSeconds) {
		return
	}
	t.sorted = t.frames.now
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		if t.fresh(talker) || t.sorter.collect(t.frames, k) < twinFrames {
			continue
		}
		t.sorter.measure(&talker.place, k)
		talker.contrast = (1-contrastShare)*max(talker.contrast, 1) + contrastShare*t.sorter.sort(true)
		if talker.contrast > twinContrast {
			t.sorter.sort(false)
			t.part(k)
			return
		}
	}
}

// part seats twins in place of talker k, each with the signature of one side of the sorted frames.
func (t *Tracker) part(k int) {
	s, twins, side := t.sorter, [...]int{k, len(t.Talkers)}, float32(1)
	t.Talkers = t.Talkers[:len(t.Talkers)+1]
	t.newcomer.set(&t.Talkers[k].place)
	t.newcomer.first = s.frames[0].step
	for _, twin := range twins {
		t.seat(twin)
		talker := &t.Talkers[twin]
		talker.Corrected = true
		talker.sign()
		for i, f := range s.frames {
			for _, o := range f.onsets {
				if weight := min(side*s.sides[i], 1); weight > 0 && int(o.talker) == k {
					talker.imprint(f, o.band, weight)
				}
			}
		}
		talker.match(t.mics)
		side = -side
	}
	t.newcomer.strength, t.ownership.done = 0, 0
	t.classify(t.frames.first)
	for _, twin := range twins {
		for f := range t.frames.since(t.frames.first) {
			f.won[twin] = won(t.talkerOdds(twin, f, false))
		}
	}
}

// rejoinTwins takes a pair of twins for one again, and returns the place on the
// list that this frees, or -1. A newcomer with delays of their own is likelier to
// be the talker who was announced.
func (t *Tracker) rejoinTwins() int {
	for k := len(t.Talkers) - 1; k > 0; k-- {
		for i := range t.Talkers[:k] {
			if first := &t.Talkers[i]; t.Talkers[k].signed && first.signed && first.Seat+1 == t.Talkers[k].Seat {
				first.signed = false
				first.match(t.mics)
				return k
			}
		}
	}
	return -1
}
