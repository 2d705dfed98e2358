// Package activity carries who spoke when from a method that knows it to the
// labels and the index.
package activity

import "unbraid/separator"

// Steps is the length of a History: about 4 s.
const Steps = 128

// History is who spoke lately, as it is now seen in hindsight. It holds no
// pointers, so a copy may pass to another goroutine.
type History struct {
	// Step is the frames in one step. It is 0 from a method that does not know who speaks.
	Step int32
	// Age is the frames by which the first step's end lies before the end of the
	// outputs so far. It is negative where the method has seen further than that.
	Age int32
	// Outputs has a bit for each output whose talker spoke, by step, newest first.
	Outputs [Steps]uint16
	Merges  Merges
}

// Merges are the times that two outputs proved to be one person.
type Merges struct {
	Count  int32
	Latest [4]Merge // at its number modulo the length
}

// Add notes a Merge.
func (m *Merges) Add(from, to int) {
	m.Latest[int(m.Count)%len(m.Latest)] = Merge{uint8(from), uint8(to)}
	m.Count++
}

// Merge says that all that one output has held is another's talker.
type Merge struct{ From, To uint8 }

// At is who spoke so many frames before the end of the outputs. known is false
// before the oldest step.
func (h *History) At(before int64) (outputs separator.MicSet, known bool) {
	step := max(before-int64(h.Age), 0) / int64(h.Step)
	if step >= Steps {
		return 0, false
	}
	return separator.MicSet(h.Outputs[step]), true
}

// Separator is a method whose outputs follow who speaks.
type Separator interface {
	separator.Separator
	// Linear gives the frames of the last call to Process as Filter alone makes
	// them, with nobody silenced. It holds if that call had at most MostFrames.
	Linear() []float32
	History(dst *History)
}

// Block is the next frames of an offline run. Its slices are valid only while it is handed on.
type Block struct {
	Heard, Linear []float32 // as from a Separator's Process and Linear
	Width         int       // their channels: the outputs that hold someone, and at least one
	History       History
}

// MostFrames is 10 ms at the highest rate.
const MostFrames = separator.MaxRate / 100
