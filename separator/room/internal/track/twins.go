package track

// Twins are two places with the same delays: in one direction, or on either side
// of a line of microphones. Only their early echoes tell them apart.
const (
	// A place with twinFrames is sorted every twinSeconds, and its contrast
	// moves by contrastShare towards the result.
	twinFrames, twinSeconds = 60, 1
	contrastShare           = 0.3
	// One person's contrast seldom passes 2, and that of twins is 2 to 5.
	twinContrast = 2.6
)

// seekTwins looks for an announced person among the frames of those on the list.
func (t *Tracker) seekTwins() {
	if !t.announced || len(t.Places) >= t.Sources || t.frames.now < t.sorted+t.Steps(twinSeconds) {
		return
	}
	t.sorted = t.frames.now
	for k := range t.Places {
		place := &t.Places[k]
		if t.fresh(place) || t.sorter.collect(t.frames, k) < twinFrames {
			continue
		}
		t.sorter.measure(&place.steering, k)
		place.contrast = (1-contrastShare)*max(place.contrast, 1) + contrastShare*t.sorter.sort(true)
		if place.contrast > twinContrast {
			t.sorter.sort(false)
			t.part(k)
			return
		}
	}
}

// part seats twins in place of place k, each with the signature of one side of the sorted frames.
func (t *Tracker) part(k int) {
	s, twins, side := t.sorter, [...]int{k, len(t.Places)}, float32(1)
	t.Places = t.Places[:len(t.Places)+1]
	t.newcomer.set(&t.Places[k].steering)
	t.newcomer.first = s.frames[0].step
	for _, twin := range twins {
		t.seat(twin)
		place := &t.Places[twin]
		place.sign()
		for i, f := range s.frames {
			for _, o := range f.onsets {
				if weight := min(side*s.sides[i], 1); weight > 0 && int(o.place) == k {
					place.imprint(f, o.band, weight)
				}
			}
		}
		place.match(t.mics)
		side = -side
	}
	t.newcomer.strength, t.ownership.done = 0, 0
	t.classify(t.frames.first)
	for _, twin := range twins {
		for f := range t.frames.since(t.frames.first) {
			f.won[twin] = won(t.placeOdds(twin, f, false))
		}
	}
}
