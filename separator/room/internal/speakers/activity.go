package speakers

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/mixture"
)

const (
	// A frame is judged once hindsight more steps have been heard. A place is expected in it
	// if it has won a frame in those or in the lingering steps before, or speaks on.
	hindsight, lingering = 8, 25
	// So much evidence says that a place speaks, if it is expected and if not.
	expectedEvidence, unexpectedEvidence = 2, 6
	// A class learns for learntSteps after a win, so not from lasting sound that merely fits it. It
	// learns even from cells that it does not own, with the weight unowned.
	learntSteps, unowned = 10, 0.1
	// Echo lingers with weak evidence, and others' gives some too. So a frame is sure only with
	// sureEvidence, with wonEvidence and a win, or after wonRun wins in a row.
	sureEvidence, wonEvidence, wonRun = 20, 5, 5
	// A turn holds each run of leastRun sure frames, and marginSteps to either side.
	leastRun, marginSteps = 2, 12
)

// Speaking is the places that spoke from one of the latest steps up to another. For steps
// that are not judged yet, it has only those that won a frame.
func (m *Model) Speaking(from, to int) grid.Set {
	places := m.Won(max(from, m.Judged), to)
	for step := max(from, m.First()); step < min(to, m.Judged); step++ {
		places |= m.speaking[step%len(m.speaking)]
	}
	return places
}

// InTurn is the places whose turns hold one of the latest steps.
func (m *Model) InTurn(step int) grid.Set {
	if step < m.First() || step >= m.Judged {
		return m.Speaking(step-marginSteps, step+1)
	}
	return m.turns[step%len(m.turns)]
}

// judge finds who speaks in some frames, and learns from those that are new.
func (m *Model) judge(from, end int) {
	for k := range m.Places {
		if m.trained[k] == 0 {
			m.seed(k, from, end)
		}
	}
	speaking, d := m.Speaking(from-1, from), m.decoder
	for step := from; step < end; step++ {
		expected := speaking | m.Won(step-lingering, step+hindsight+1)
		d.Decode(m.Mixture.Model, m.Frame(step), m.Mixture.Present)
		sure, won := lasting(step-wonRun+1, wonRun, m.winners), m.Won(step-2, step+1)
		speaking = 0
		for k, evidence := range d.Evidence[:len(m.Places)] {
			if evidence > unexpectedEvidence || evidence > expectedEvidence && expected.Has(k) {
				speaking |= 1 << k
			}
			if evidence > sureEvidence || evidence > wonEvidence && won.Has(k) {
				sure |= 1 << k
			}
		}
		m.speaking[step%len(m.speaking)], m.sure[step%len(m.sure)] = speaking, sure
		m.learn(step, d.Active&m.Won(step-learntSteps, step+2)|m.winners(step)|1<<mixture.Noise)
	}
	m.Mixture.Update()
	m.Judged = end
	m.markTurns(from, end)
}

// seed gives a new class the cells that its place owns: it must learn before it can be judged.
func (m *Model) seed(k, from, end int) {
	for step := from; step < end; step++ {
		if x := m.Frame(step); m.Won(step-recentSteps, step+1).Has(k) {
			m.decoder.Decode(m.Mixture.Model, x, 1<<k)
			m.Clear(m.clear, step)
			m.Owned(m.weights, k, step)
			simd.Product(m.weights, m.weights, m.weights)
			simd.Product(m.weights, m.weights, m.clear)
			m.Mixture.Add(k, x, m.weights, m.decoder.Forms[k])
		}
	}
	m.trained[k] = max(end, 1)
	m.Mixture.Update()
}

// learn gives some classes their cells of the frame that was last decoded. The posteriors
// alone would confirm their own mistakes: a band that a class has lost, it would never learn.
// So a place also gets its weight in every cell that it owns, and the noise gets the quiet ones.
func (m *Model) learn(step int, classes grid.Set) {
	for k := range classes.All {
		if step < m.trained[k] {
			continue
		}
		if m.trained[k] = step + 1; k == mixture.Noise {
			m.Clear(m.weights, step)
			simd.Affine(m.weights, -1, m.weights, 1)
			simd.Product(m.weights, m.weights, m.weights)
		} else {
			m.Owned(m.weights, k, step)
			simd.Affine(m.weights, 1-unowned, m.weights, unowned)
			if m.decoder.Active.Has(k) {
				simd.Affine(m.clear, 1, m.decoder.Posteriors[k], m.decoder.Weights[k])
			} else { // it has won a frame that its class knows nothing of
				m.Clear(m.clear, step)
			}
			simd.Product(m.weights, m.weights, m.clear)
		}
		m.Mixture.Add(k, m.Frame(step), m.weights, m.decoder.Forms[k])
	}
}

func (m *Model) winners(step int) grid.Set { return m.Won(step, step+1) }

// lasting is the places that are in each of so many steps' sets.
func lasting(from, steps int, at func(step int) grid.Set) grid.Set {
	places := ^grid.Set(0)
	for step := from; step < from+steps; step++ {
		places &= at(step)
	}
	return places
}

// markTurns works out the turns again wherever these frames reach.
func (m *Model) markTurns(from, end int) {
	from = max(from-marginSteps-leastRun, m.First())
	for step := from; step < end; step++ {
		m.turns[step%len(m.turns)] = 0
	}
	for start := max(from-marginSteps-leastRun, m.First()); start+leastRun <= end; start++ {
		run := lasting(start, leastRun, func(step int) grid.Set { return m.sure[step%len(m.sure)] })
		for step := max(start-marginSteps, from); step < min(start+leastRun+marginSteps, end) && run != 0; step++ {
			m.turns[step%len(m.turns)] |= run
		}
	}
}
