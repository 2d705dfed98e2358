package turns

import "unbraid/separator"

// levels learns how loud each output is when its talker speaks, and when nobody does.
type levels struct {
	memory      float32 // frames
	all, speech [separator.MaxMics]histogram
}

const (
	noiseQuantile, speechQuantile = 0.1, 0.75
	aboveNoise                    = 4
	belowSpeech                   = 0.01
	leastShare                    = 0.01
)

func (l *levels) add(powers []power) {
	sum := totalOf(powers)
	for k, p := range powers {
		l.all[k].add(p.total, l.memory)
		if p.owned > sum/2 && p.owned > aboveNoise*l.all[k].quantile(noiseQuantile) {
			l.speech[k].add(p.owned, l.memory)
		}
	}
}

func totalOf(powers []power) (sum float32) {
	for _, p := range powers {
		sum += p.total
	}
	return sum
}

// judge tells speech from what else an output holds.
type judge struct{ least [separator.MaxMics]float32 }

func (l *levels) judge() (j judge) {
	for k := range j.least {
		if l.all[k].sum > 0 {
			j.least[k] = max(belowSpeech*l.speech[k].quantile(speechQuantile), aboveNoise*l.all[k].quantile(noiseQuantile))
		}
	}
	return j
}

func (j *judge) speaks(powers []power, k int) bool {
	return powers[k].owned > max(j.least[k], leastShare*totalOf(powers))
}
