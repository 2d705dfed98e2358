package people

import (
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/voice"
)

// All odds are natural logarithms, of one person against two.
const (
	// A place stays as it is until the odds say otherwise by hysteresis. From sureOdds
	// its voice counts as its person's.
	hysteresis, sureOdds = 1, 2
	// Before any evidence, the odds start at priorOdds, and grow with the logarithm of the
	// time in which nobody has arrived, in units of settledFrames, up to mostPrior.
	priorOdds, settledFrames, mostPrior = -2.5, 300, 1.5
	// They grow too, by up to mostUnused, for a place that has had less than leastShare of the speech since.
	leastShare, mostUnused = 0.07, 4
	// An announced count adds countOdds once it is reached, and takes them off until then.
	countOdds = 5
	// No kind of evidence counts for more than these: each is wrong now and then.
	mostVoice, mostClash = 10, 20
	// Places at one spot have nearOdds, of which half is left at nearApart scatters.
	nearOdds, nearApart = 6, 1.4
	// A clash counts clashOdds against, and each frame of the quieter one without any counts frameOdds for.
	clashOdds, frameOdds, mostUnclashed = 2.3, 0.012, 1.5
)

const (
	farApart = 100
	// A place is a voice, or is none, once it is so many frames to that side.
	vocalFrames  = 1.2
	strayClashes = 0.004 // per frame, that one person's places have
	// A place without a voice is a person's echo if this share of its frames lies in their speech.
	echoShare = 0.85
)

// party is some records, pooled.
type party struct {
	records grid.Set
	voice   voice.Profile
}

// partyOf pools a record and its sure guests, but for one.
func (l *List) partyOf(h, except int) (p party) {
	for _, r := range l.byAge {
		if own := &l.records[r]; r == h || own.host == h && own.odds > sureOdds && r != except {
			p.records |= 1 << r
			p.voice.Join(&own.voice)
		}
	}
	return p
}

// evidence gives the odds that two parties are one person, without the prior.
func (l *List) evidence(a, b *party) float32 {
	clashes, apart := float32(0), float32(farApart)
	for i := range a.records.All {
		for j := range b.records.All {
			clashes, apart = clashes+l.records[i].clashes[j], min(apart, l.records[i].apart[j])
		}
	}
	alike := min(max(a.voice.Alike(&b.voice), -mostVoice), mostVoice)
	frames := min(a.voice.Frames, b.voice.Frames)
	inTurn := max(min(frameOdds*frames, mostUnclashed)-clashOdds*max(clashes-strayClashes*frames, 0), -mostClash)
	near := 1 / (1 + grid.Pow(apart/nearApart, 4))
	return alike + (1-near)*inTurn + near*nearOdds
}

// Review decides anew whose each place is.
func (l *List) Review() { l.decide(hysteresis) }

// Settle is a last Review, which leaves nothing in doubt.
func (l *List) Settle() {
	for range 3 {
		l.decide(0)
	}
}

func (l *List) decide(hysteresis float32) {
	for age, r := range l.byAge {
		own := &l.records[r]
		if !l.isVocal(r) {
			continue
		}
		best, odds := l.likeliest(r, age)
		switch own.odds = odds; {
		case own.host == r && odds > hysteresis:
			l.yield(r, best)
		case own.host != r && odds < -hysteresis:
			own.host, l.settled = r, 0
		case own.host != r:
			own.host = best
		}
	}
	l.giveOutputs()
}

// isVocal reports whether a record is a voice. If not, it makes it an echo, or nobody.
func (l *List) isVocal(r int) bool {
	own, needed := &l.records[r], float32(vocalFrames)
	if own.clatter {
		needed *= 4
	} else if l.announced && l.count() < l.outputs {
		needed /= 3
	}
	if own.host == r && own.voice.Vocal() < -vocalFrames {
		l.yield(r, none)
	}
	if own.host == r || own.voice.Vocal() >= needed {
		return true
	}
	if own.host, own.odds = l.echoOf(r), 0; own.host == none && own.voice.Vocal() < -2*vocalFrames {
		// Someone may yet sit down there, whose voice this would spoil.
		own.clatter, own.voice, own.joint = true, voice.Profile{}, [mostRecords]float32{}
	}
	return false
}

// count is the number of people.
func (l *List) count() (people int) {
	for _, r := range l.byAge {
		if l.records[r].host == r {
			people++
		}
	}
	return people
}

// likeliest finds the other person who is likeliest to be record r. Of two hosts, the later gives way.
func (l *List) likeliest(r, age int) (best int, odds float32) {
	own, others := &l.records[r], 0
	best, odds = none, -farApart
	guest := l.partyOf(r, none)
	for i, h := range l.byAge {
		if h == r || l.records[h].host != h {
			continue
		}
		if others++; i > age && own.host == r {
			others--
			continue
		}
		host := l.partyOf(h, r)
		if evidence := l.evidence(&guest, &host); evidence > odds {
			best, odds = h, evidence
		}
	}
	odds += min(priorOdds+grid.Log(1+own.born/settledFrames), mostPrior)
	odds += min(grid.Log(1+leastShare*(l.frames-own.listed)/(guest.voice.Frames+1)), mostUnused)
	if l.announced && others >= l.outputs {
		odds += countOdds
	} else if l.announced {
		odds -= countOdds / 2.0
	}
	return best, odds
}

// echoOf finds the host in whose speech nearly all of a record's frames lie, or none.
func (l *List) echoOf(r int) int {
	own := &l.records[r]
	best, most := none, echoShare*own.voice.Frames+1
	if own.clatter {
		return none
	}
	for _, other := range l.byAge {
		if host := l.records[other].host; other != r && host != none && own.joint[other] > most {
			best, most = host, own.joint[other]
		}
	}
	return best
}

// yield gives all that a host has to another, who may be none.
func (l *List) yield(r, to int) {
	own := &l.records[r]
	if to != none && own.output != none && l.records[to].output != none {
		l.Merges.Add(own.output, l.records[to].output)
	} else if to != none && own.output != none {
		l.records[to].output = own.output
	}
	own.output = none
	for _, other := range l.byAge {
		if o := &l.records[other]; o.host == r {
			o.host = to
		}
	}
}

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
