package people

import "unbraid/separator/room/internal/grid"

func (l *List) spoken(h int) (frames float32) {
	for _, r := range l.byAge {
		if l.records[r].host == h {
			frames += l.records[r].voice.Frames
		}
	}
	return frames
}

// giveOutputs gives the free outputs in the order of arrival. When there are none, someone
// who has said far more than another takes theirs.
func (l *List) giveOutputs() {
	const lead, margin = 2, 100 // times, and frames
	var taken grid.Set
	quietest := none
	for _, r := range l.byAge {
		if own := &l.records[r]; own.output != none {
			if taken |= 1 << own.output; quietest == none || l.spoken(r) < l.spoken(quietest) {
				quietest = r
			}
		}
	}
	for _, r := range l.byAge {
		own := &l.records[r]
		switch free := (^taken).First(); {
		case own.host != r || own.output != none:
		case free < l.outputs:
			own.output = free
			taken |= 1 << free
		case quietest != none && l.spoken(r) > lead*l.spoken(quietest)+margin:
			own.output, l.records[quietest].output, quietest = l.records[quietest].output, none, none
		}
	}
}

// Prefer moves a person to an output, and whoever had it to theirs.
func (l *List) Prefer(serial, output int) {
	for _, r := range l.byAge {
		if own := &l.records[r]; own.serial == serial && own.output != none {
			for _, other := range l.byAge {
				if l.records[other].output == output {
					l.records[other].output = own.output
				}
			}
			own.output = output
		}
	}
}
