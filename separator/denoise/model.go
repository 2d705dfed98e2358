package denoise

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/frames"
	"unbraid/separator/internal/hermitian"
)

// Times in seconds.
const (
	tickTime    = 0.096 // the model learns once in this time
	minimumTime = 2.0   // a minimum is remembered for one to two of these
	noiseMemory = 1.5
	lingerTime  = 0.03  // over which power is smoothed, as a room smears it
	echoDelay   = 0.048 // sound later than this is echo
)

const (
	narrowestBand = 125.0  // Hz
	voiceTop      = 2000.0 // Hz; most of a voice's power lies below
	tiny          = 1e-30  // a power below any sound, which keeps ratios finite
)

// model estimates all that is unwanted in the outputs: steady noise, and the
// leakage and echo that come and go with the talkers.
type model struct {
	outputs, bins int
	rate, hopTime float64
	bands         []band
	voiceBands    int // how many bands lie below voiceTop
	sensor        *sensorNoise
	activity      []activity // by output

	hopsPerTick, hop   int
	ticksPerTurn, tick int
	tickTime           float64

	lingered []float64   // smoothed power by bin, then output
	power    [][]float64 // its recent values, newest first
	echo     float64     // the share of an output's power that returns echoDelay later
	y        []complex128
	scratch  []complex128
}

func newModel(shape separator.Shape, hop, fftSize int) *model {
	n, rate := shape.Sources, float64(shape.Rate)
	m := &model{
		outputs: n, bins: fftSize/2 + 1, rate: rate, hopTime: float64(hop) / rate,
		sensor: newSensorNoise(shape), activity: make([]activity, n),
		y: make([]complex128, n), scratch: make([]complex128, n*n),
	}
	m.hopsPerTick = int(math.Round(tickTime / m.hopTime))
	m.tickTime = float64(m.hopsPerTick) * m.hopTime
	m.ticksPerTurn = int(minimumTime / m.tickTime)
	m.lingered = make([]float64, m.bins*n)
	for range 1 + int(math.Round(echoDelay/m.hopTime)) {
		m.power = append(m.power, make([]float64, m.bins*n))
	}
	binWidth := rate / float64(fftSize)
	for lo, hi := 0, 0; lo < m.bins; lo = hi {
		width := max(int(math.Ceil(narrowestBand/binWidth)), lo/16)
		if hi = lo + width; hi+width > m.bins {
			hi = m.bins
		}
		// A band of B Hz holds B independent complex samples a second, and
		// the window lets in a little of its neighbours.
		samples := (float64(hi-lo)*binWidth + 0.5/(overlap*m.hopTime)) * m.tickTime
		m.bands = append(m.bands, newBand(lo, hi, n, samples))
		if float64(lo)*binWidth < voiceTop {
			m.voiceBands++
		}
	}
	m.reset()
	return m
}

func (m *model) reset() {
	m.hop, m.tick, m.echo = 0, 0, 0
	clear(m.activity)
	m.sensor.reset()
	for b := range m.bands {
		m.bands[b].reset()
	}
}

// observe takes the spectra of the next frame.
func (m *model) observe(spectra [][]complex128) {
	newest := m.power[len(m.power)-1]
	copy(m.power[1:], m.power)
	m.power[0] = newest
	keep := math.Exp(-m.hopTime / lingerTime)
	for b := range m.bands {
		band := &m.bands[b]
		for bin := band.lo; bin < band.hi; bin++ {
			frames.Gather(m.y, spectra, bin)
			hermitian.AddOuter(band.now, m.y, m.y)
			for k, y := range m.y {
				i := bin*m.outputs + k
				m.lingered[i] = keep*m.lingered[i] + (1-keep)*hermitian.Power(y) + tiny
				newest[i] = m.lingered[i]
			}
		}
	}
	if m.hop++; m.hop == m.hopsPerTick {
		m.hop = 0
		m.learn()
	}
}

// learn closes a tick.
func (m *model) learn() {
	sounding := false
	for b := range m.bands {
		sounding = m.bands[b].average(m.hopsPerTick) || sounding
	}
	// Digital silence says nothing about the noise that will come with sound.
	if !sounding {
		return
	}
	for k := range m.activity {
		m.activity[k].update(m.bands[:m.voiceBands], k, m.tickTime)
	}
	m.tick = (m.tick + 1) % m.ticksPerTurn
	for b := range m.bands {
		m.bands[b].learn(m.tickTime/noiseMemory, m.tick == 0, m.scratch)
	}
	m.sensor.learn(m.bands, m.tickTime)
	m.learnEcho()
}

// learnEcho finds the room's decay from the fastest that the outputs ever fade.
func (m *model) learnEcho() {
	// An even decay would give echoDelay/tickTime. A voice takes time to fade
	// even with no room, so a faster one is assumed.
	const caution = 1.6 * echoDelay / tickTime
	var sum, count float64
	for b := range m.bands[:m.voiceBands] {
		for _, fall := range m.bands[b].fall {
			if ratio := fall.value(); ratio < 1 {
				sum, count = sum+math.Log(ratio), count+1
			}
		}
	}
	m.echo = 0
	if count > 0 {
		m.echo = math.Exp(caution * sum / count)
	}
}

// interference sets dst to each output's present power of echo and leakage in a bin.
func (m *model) interference(dst []float64, b *band, bin int) {
	now := m.lingered[bin*m.outputs:][:m.outputs]
	before := m.power[len(m.power)-1][bin*m.outputs:]
	for k := range dst {
		sum := m.echo * max(0, before[k]-b.noisePower(k))
		for j, leak := range b.leak[k*m.outputs:][:m.outputs] {
			sum += leak * now[j]
		}
		dst[k] = sum
	}
}

// activity tells a source that comes and goes from a steady one. Only in the
// first can the quietest moments be taken for noise.
type activity struct {
	lately float64 // the share of recent ticks in which the spectrum changed
	held   float64 // its peak, which outlasts a pause
	trust  float64 // 0 for a steady source, 1 for one that comes and goes
}

func (a *activity) update(bands []band, output int, elapsed float64) {
	const (
		memory, hold   = 1.5, 60.0 // s
		steady, lively = 0.25, 0.4
		beyondChance   = 2.5
	)
	var change, chance float64
	for b := range bands {
		step := math.Log(bands[b].power(output) / bands[b].before[output])
		change += step * step
		chance += 2 / bands[b].samples
	}
	changed := 0.0
	if change > beyondChance*chance {
		changed = 1
	}
	a.lately += (changed - a.lately) * elapsed / memory
	a.held = max(a.lately, a.held*(1-elapsed/hold))
	a.trust = min(max((a.held-steady)/(lively-steady), 0), 1)
}
