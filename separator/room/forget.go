package room

import "unbraid/separator"

// A source that is silent in nearly every frame fits the model best of all, so
// an output clings to any trace of a bang, or of where a talker was. Such frames
// must go altogether, while those of a talker who only pauses must stay.

const (
	// An output holds a bang if bangShare of its power lies in bangFrames in a
	// row, and at least bangAge frames have followed.
	bangShare           = 0.85
	bangFrames, bangAge = 5, 12
	// spoken is the share of the mean power from which a frame is worth keeping.
	spoken = 0.2
)

// forget drops the frames numbered from first to end-1.
func (n *learner) forget(first, end int) {
	n.history.forget(first, end)
	n.measured = 0 // the model's slots no longer match
}

// forgetBangs frees an output that one short sound has taken.
func (n *learner) forgetBangs() {
	h := n.history
	if h.count() < settleFrames || n.measured == 0 {
		return
	}
	for _, envelope := range n.model.overall[:n.active] {
		for at := range h.count() - bangAge - bangFrames {
			var power float32
			run := h.order[at : at+bangFrames]
			for _, slot := range run {
				power += envelope[slot]
			}
			if power > bangShare*float32(h.count()) {
				n.forget(h.born[run[0]], h.born[run[bangFrames-1]]+1)
				n.restart()
				return
			}
		}
	}
}

// leastNeeded picks the frame that makes way for a new one, as a position in
// the history's order. The newest third always stays. Of the rest, a frame is
// needed the more, the fewer newer frames hold the sources that it holds, so a
// silent talker's last frames stay for as long as the silence lasts.
func (n *learner) leastNeeded() int {
	order := n.history.order
	first, quiet := len(order)*2/3, spoken*n.history.meanPower()
	var newer [separator.MaxMics]float32
	best, least := 0, float32(0)
	for at := len(order) - 1; at >= 0; at-- {
		var need float32
		for k := range n.active {
			if n.history.power[order[at]] > quiet && n.model.holds(n.active, k, order[at]) {
				newer[k]++
				need = max(need, 1/newer[k])
			}
		}
		if at == first || at < first && need <= least {
			best, least = at, need
		}
	}
	return best
}
