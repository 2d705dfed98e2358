package people

import (
	"math"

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
	// An echo dominates less than echoFrames of all frames.
	echoFrames = 0.1
	// One person's places have strayClashes per frame.
	strayClashes = 0.004
)

// farApart, in scatters, stands for a distance that is not known.
const farApart = 100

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

// evidence gives the odds that two parties are one person, without the prior. a is record r's.
func (l *List) evidence(r int, a, b *party) float32 {
	var clashes, nearest, joint float32
	for i := range a.records.All {
		for j := range b.records.All {
			// Places at one spot share a voice's frames by chance. That says nothing of the others' clashes.
			near := 1 / (1 + grid.Pow(l.records[i].apart[j]/nearApart, 4))
			clashes, nearest = clashes+(1-near)*l.records[i].clashes[j], max(nearest, near)
		}
	}
	// An echo clashes with its source all the time, but is never heard without it, and seldom on top.
	for j := range b.records.All {
		joint = max(joint, l.records[r].joint[j])
	}
	if own := &l.records[r]; joint > echoShare*own.voice.Frames && own.voice.Frames < echoFrames*(l.frames-own.listed) {
		clashes = 0
	}
	alike := min(max(a.voice.Alike(&b.voice), -mostVoice), mostVoice)
	frames := min(a.voice.Frames, b.voice.Frames)
	inTurn := max((1-nearest)*min(frameOdds*frames, mostUnclashed)-clashOdds*max(clashes-strayClashes*frames, 0), -mostClash)
	return alike + inTurn + nearest*nearOdds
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
	best, odds = none, -math.MaxFloat32
	guest := l.partyOf(r, none)
	for i, h := range l.byAge {
		if h == r || l.records[h].host != h {
			continue
		}
		if i > age && own.host == r {
			continue
		}
		others++
		host := l.partyOf(h, r)
		if evidence := l.evidence(r, &guest, &host); evidence > odds {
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
