package room

// queue holds samples between two stages of an offline run.
type queue struct {
	samples []float32
	taken   int
}

func (q *queue) len() int { return len(q.samples) - q.taken }

// add makes room for so many samples at the end, and returns it.
func (q *queue) add(count int) []float32 {
	if len(q.samples)+count > cap(q.samples) {
		kept := q.samples[q.taken:]
		if 4*(len(kept)+count) > 3*cap(q.samples) {
			q.samples = make([]float32, 0, 2*(len(kept)+count))
		}
		q.samples, q.taken = append(q.samples[:0], kept...), 0
	}
	q.samples = q.samples[:len(q.samples)+count]
	return q.samples[len(q.samples)-count:]
}

// take returns the first samples, which are valid until the next add.
func (q *queue) take(count int) []float32 {
	q.taken += count
	return q.samples[q.taken-count : q.taken]
}
