package meter

import (
	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/metric"
)

// Estimate feeds frames of that shape to an Estimator, with who speaks in them if the method knows.
func Estimate(e *metric.Estimator, shape separator.Shape, mics, outputs []float32, h *activity.History) {
	if h.Step == 0 {
		e.Speaking(separator.AllMics(shape.Sources))
		e.Feed(mics, outputs)
		return
	}
	for left := len(mics) / shape.Mics; left > 0; {
		frames := min(left, int(h.Step))
		left -= frames
		speaking, _ := h.At(int64(left))
		e.Speaking(speaking)
		e.Feed(mics[:frames*shape.Mics], outputs[:frames*shape.Sources])
		mics, outputs = mics[frames*shape.Mics:], outputs[frames*shape.Sources:]
	}
}
