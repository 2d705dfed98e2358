package denoise

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

// Times in seconds.
const (
	tickTime    = 0.096 // the model learns once in this time
	minimumTime = 2.0   // a minimum is remembered for one to two of these
	noiseMemory = 1.5
)

const (
	narrowestBand = 125.0  // Hz
	voiceTop      = 2000.0 // Hz; most of a voice's power lies below
	wideTop       = 3400.0 // Hz; every recording reaches this far
	tiny          = 1e-30  // a power below any sound, which keeps ratios finite
)

// model estimates the steady noise in the outputs.
type model struct {
	// outputs lists those that have had sound, in the order in which it came.
	// All else that is by output is by place in this list.
	outputs       []int
	listed        separator.MicSet
	width, bins   int // width counts all the outputs
	rate, hopTime float64
	bands         []band
	wideBands     int // and below wideTop
	voiceBands    int // how many bands lie below voiceTop
	sensor        *sensorNoise
	activity      []activity // by output

	hopsPerTick, hop   int
	ticksPerTurn, tick int
	tickTime           float64

	scratch []complex128
}

func newModel(shape separator.Shape, hop, fftSize int) *model {
	n, rate := shape.Sources, float64(shape.Rate)
	m := &model{
		outputs: make([]int, 0, n), width: n, bins: fftSize / 2, rate: rate, hopTime: float64(hop) / rate,
		sensor: newSensorNoise(shape), activity: make([]activity, n),
		scratch: make([]complex128, n*n),
	}
	m.hopsPerTick = int(math.Round(tickTime / m.hopTime))
	m.tickTime = float64(m.hopsPerTick) * m.hopTime
	m.ticksPerTurn = int(minimumTime / m.tickTime)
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
		if float64(hi)*binWidth < wideTop {
			m.wideBands++
		}
	}
	m.reset()
	return m
}

func (m *model) reset() {
	m.hop, m.tick = 0, 0
	clear(m.activity)
	m.sensor.reset(len(m.outputs))
	for b := range m.bands {
		m.bands[b].reset(len(m.outputs))
	}
}

// follow makes these the outputs. What is known of the others stays when one
// joins; one leaves only after a reset.
func (m *model) follow(outputs separator.MicSet) {
	if m.listed&^outputs != 0 {
		m.outputs, m.listed = m.outputs[:0], 0
		m.reset()
	}
	for k := range m.width {
		if outputs.Has(k) && !m.listed.Has(k) {
			m.outputs, m.hop = append(m.outputs, k), 0
			m.sensor.addOutput()
			for b := range m.bands {
				m.bands[b].addOutput()
			}
		}
	}
	m.listed = outputs
}

// widen gives an n×n matrix a last row and column of zeros, within its capacity.
func widen(matrix []complex128, n int) []complex128 {
	matrix = matrix[:(n+1)*(n+1)]
	for i := len(matrix) - 1; i >= 0; i-- {
		if row, column := i/(n+1), i%(n+1); row < n && column < n {
			matrix[i] = matrix[row*n+column]
		} else {
			matrix[i] = 0
		}
	}
	return matrix
}

// observe takes the spectra of the next frame.
func (m *model) observe(spectra [][]complex128) {
	y := m.scratch[:len(spectra)]
	for b := range m.bands {
		band := &m.bands[b]
		for bin := band.lo; bin < band.hi; bin++ {
			for k, spectrum := range spectra {
				y[k] = spectrum[bin]
			}
			hermitian.AddOuter(band.now, y, y)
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
	for k := range m.outputs {
		m.activity[k].update(m.bands[:m.voiceBands], k, m.tickTime)
	}
	m.tick = (m.tick + 1) % m.ticksPerTurn
	for b := range m.bands {
		m.bands[b].learn(m.tickTime/noiseMemory, m.tick == 0, m.scratch[:len(m.bands[b].now)])
	}
	m.sensor.learn(m.bands, m.tickTime)
	m.weighWorth()
}

// weighWorth decides how much of the filter each band gets. The microphones' noise is
// about white, so what stands above its lowest level is more likely the source's own
// soft sound. Filtering harms that, and a share of all the rest.
func (m *model) weighWorth() {
	const distortion, inaudible = 0.01, 3e-4 // of a band's power, and of the voice's
	for k := range m.outputs {
		white, voice := math.Inf(1), 0.0
		for b := 1; b < m.wideBands; b++ {
			white, voice = min(white, m.bands[b].noisePower(k)), voice+m.bands[b].usual[k]/float64(m.wideBands)
		}
		for b := range m.bands {
			band := &m.bands[b]
			harm := distortion*band.usual[k] + inaudible*voice + max(band.noisePower(k)-2*white, 0)/4
			band.worth[k] = min(1.2*white/(white+harm), 1)
		}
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
