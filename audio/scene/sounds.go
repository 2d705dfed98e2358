package scene

import (
	"bytes"
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"github.com/mewkiz/flac"

	"unbraid/assets"
)

// Every built-in sound is a loop of this rate and length.
const (
	soundRate   = 16000
	soundFrames = 22 * soundRate
)

// sound gives a loop of unit power, made on first use and shared from then on.
type sound func() ([]float32, error)

var (
	keeper    = voice("keeper")
	baker     = voice("baker")
	stargazer = voice("stargazer")
	gardener  = voice("gardener")
	voices    = []sound{keeper, baker, stargazer, gardener}
	harp      = sound(sync.OnceValues(func() ([]float32, error) { return playHarp(), nil }))
)

func voice(name string) sound {
	return sync.OnceValues(func() ([]float32, error) {
		samples, err := decode("sounds/" + name + ".flac")
		if err != nil {
			return nil, fmt.Errorf("built-in voice %q is damaged (run assets/sounds/make.sh and build again): %w", name, err)
		}
		return normalise(samples), nil
	})
}

func decode(path string) ([]float32, error) {
	data, err := assets.Sounds.ReadFile(path)
	if err != nil {
		return nil, err
	}
	stream, err := flac.New(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	samples := make([]float32, 0, soundFrames)
	for len(samples) < soundFrames {
		frame, err := stream.ParseNext()
		if err != nil {
			return nil, err
		}
		for _, v := range frame.Subframes[0].Samples {
			samples = append(samples, float32(v))
		}
	}
	return samples[:soundFrames], nil
}

// playHarp plays eight bars of broken chords in D major.
func playHarp() []float32 {
	bars := [][8]int{ // MIDI notes
		{50, 57, 62, 66, 69, 74, 69, 66},
		{47, 54, 62, 66, 71, 74, 73, 71},
		{43, 55, 59, 62, 67, 71, 74, 71},
		{45, 57, 61, 64, 69, 76, 73, 69},
		{42, 54, 57, 62, 69, 78, 76, 74},
		{43, 55, 62, 67, 71, 79, 78, 74},
		{52, 59, 64, 67, 71, 76, 74, 71},
		{45, 57, 64, 67, 69, 73, 76, 73},
	}
	accents := [8]float64{1, 0.6, 0.7, 0.6, 0.75, 0.95, 0.7, 0.6}
	loop := make([]float32, soundFrames)
	beat := soundFrames / (len(bars) * len(accents))
	for b, bar := range bars {
		for i, note := range bar {
			pluck(loop, (b*len(bar)+i)*beat, 440*math.Exp2(float64(note-69)/12), accents[i])
		}
	}
	return normalise(loop)
}

// pluck adds a string's decaying harmonics to loop. The higher die sooner.
func pluck(loop []float32, start int, pitch, strength float64) {
	const (
		harmonics = 8
		decay     = 0.45 // s, the fundamental's time constant
		attack    = 0.004 * soundRate
		position  = 0.22 // where along the string it is plucked
	)
	for n := 1.0; n <= harmonics && n*pitch < 0.45*soundRate; n++ {
		life := decay * soundRate / (0.6 + 0.4*n)
		turn := cmplx.Exp(complex(-1/life, 2*math.Pi*n*pitch/soundRate))
		z := complex(strength*math.Sin(math.Pi*n*position)/math.Pow(n, 1.5), 0)
		for i := range int(7 * life) { // until 60 dB down
			loop[(start+i)%soundFrames] += float32(imag(z) * min(1, float64(i)/attack))
			z *= turn
		}
	}
}
