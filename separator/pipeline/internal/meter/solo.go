package meter

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/metric"
)

// Background is the talker of a take in which nobody talks.
const Background = -1

const longestSolo = 10 // seconds kept of a take

// solos are the takes of one talker each. They are kept so that they serve any
// later number of outputs.
type solos struct {
	format   audio.Format
	shape    separator.Shape
	takes    map[int][]float32
	measured *metric.Measured // nil without takes

	taking bool
	talker int
	take   []float32
}

func (s *solos) ready() bool { return s.measured != nil && s.measured.Ready() }

func (s *solos) count() int {
	if _, has := s.takes[Background]; has {
		return len(s.takes) - 1
	}
	return len(s.takes)
}

func (s *solos) feed(mics []float32) {
	if s.taking && len(s.take) < longestSolo*s.format.Rate*s.format.Channels {
		s.take = append(s.take, mics...)
	}
}

func (s *solos) fit(shape separator.Shape) {
	if shape == s.shape {
		return
	}
	takes := s.takes
	s.shape, s.takes, s.measured = shape, nil, nil
	for _, talker := range slices.Sorted(maps.Keys(takes)) {
		// A take that a later background shows to be silent drops out of the count.
		_ = s.keep(talker, takes[talker])
	}
}

func (s *solos) keep(talker int, take []float32) error {
	if s.measured == nil {
		s.measured, s.takes = metric.NewMeasured(s.shape), map[int][]float32{}
	}
	var err error
	if talker == Background {
		err = s.measured.SetBackground(take)
	} else {
		err = s.measured.SetSolo(talker, take)
	}
	if err == nil {
		s.takes[talker] = take
	}
	return err
}

// BeginSolo starts a take, in place of any that is under way.
func (m *Meter) BeginSolo(talker int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.drain()
	m.solos.taking, m.solos.talker, m.solos.take = true, talker, nil
}

// EndSolo keeps the take, or says why it is of no use.
func (m *Meter) EndSolo() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.drain()
	s := &m.solos
	taking, take := s.taking, s.take
	s.taking, s.take = false, nil
	switch {
	case !taking:
		return errors.New("no take is under way: begin one first")
	case s.talker < Background || s.talker >= separator.MaxMics:
		return fmt.Errorf("there is no talker %d: talkers count from 1 to %d", s.talker+1, separator.MaxMics)
	case len(take) == 0:
		return metric.ErrShortTake
	}
	defer m.recount()
	return s.keep(s.talker, take)
}

// ClearSolos forgets every take.
func (m *Meter) ClearSolos() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.solos = solos{format: m.solos.format, shape: m.solos.shape}
	m.recount()
}

// recount shows a change in the takes at once.
func (m *Meter) recount() {
	result := *m.result.Load()
	if kind := m.kind(); kind != result.Kind {
		result = Result{Kind: kind}
	}
	result.Solos = m.solos.count()
	m.result.Store(&result)
}
