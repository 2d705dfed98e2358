package scene

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Info describes a demo.
type Info struct {
	Name    string   // for Open
	Title   string   // for people
	Sources []string // what each source is
	Delays  bool     // whether the microphones hear delays and echoes
}

// layout is where the sources are: the mixings that a demo passes through as
// its mover walks from one seat to the other. With no mover there is one.
type layout []Mixing

// script is what a demo is made from.
type script struct {
	Info
	sounds []sound
	noise  float64
	laps   int // of the sounds in one loop of the demo
	block  int // frames rendered at once; divides soundFrames
	first  func() layout
	remix  func(rng *rand.Rand) layout
}

var scripts = []script{
	{
		Info:   Info{Name: "voices", Title: "Two voices and a harp", Sources: []string{"Lighthouse keeper", "Baker", "Harp"}},
		sounds: []sound{keeper, baker, harp},
		noise:  0.001, laps: 1, block: 250,
		first: func() layout {
			return layout{levelMixing(mat.NewDense(4, 3, []float64{
				0.6, 0.6, 0.5,
				0.9, 0.3, -0.4,
				-0.3, 0.8, -0.5,
				0.4, -0.5, 0.7,
			}))}
		},
		remix: func(rng *rand.Rand) layout { return layout{randomMixing(4, 3, rng)} },
	},
	{
		Info:   Info{Name: "room", Title: "Two talkers in a room, one walking", Sources: []string{"Stargazer", "Gardener, who moves"}, Delays: true},
		sounds: []sound{stargazer, gardener},
		noise:  0.001, laps: 2, block: 4000,
		first: func() layout { return roomLayout(0.4, 1) },
		remix: func(rng *rand.Rand) layout { return roomLayout(2*math.Pi*rng.Float64(), 0.8+0.4*rng.Float64()) },
	},
	{
		Info:   Info{Name: "paper", Title: "The paper's three coloured noises", Sources: []string{"s₀", "s₁", "s₂"}},
		sounds: []sound{paperSound(0), paperSound(1), paperSound(2)},
		noise:  PaperNoise, laps: 1, block: 250,
		first: func() layout { return layout{paperMixing(level)} },
		remix: func(rng *rand.Rand) layout { return layout{randomMixing(3, 3, rng)} },
	},
}

func paperSound(source int) sound {
	return func() ([]float32, error) {
		return colouredNoise(PaperFilters()[source], soundFrames, newRand(uint64(source))), nil
	}
}

// roomLayout seats one talker at an azimuth, and has the other walk a quarter
// of the way round the far side of the array.
func roomLayout(azimuth, distance float64) layout {
	const (
		mics, talkers = 4, 2
		rt60          = 250 * time.Millisecond
		places        = 5
	)
	r := newRoom(soundRate, mics, talkers, rt60)
	seated := r.responses(seat{azimuth, distance})
	l := make(layout, places)
	for i := range l {
		turn := math.Pi * (0.65 + 0.5*float64(i)/(places-1))
		l[i] = Mixing{seated, r.responses(seat{azimuth + turn, distance})}
	}
	return l
}

// place is the mixing of l that holds at a frame of a loop. The mover walks
// out just before the middle of the loop, and back just before its end.
func (l layout) place(frame, frames int) int {
	const stride = soundRate / 2 // frames at each place on the way
	half, last := frames/2, len(l)-1
	walked := max(0, last-(half-1-frame%half)/stride)
	if frame < half {
		return walked
	}
	return last - walked
}

// Demos lists the demos, the best to start with first.
func Demos() []Info {
	infos := make([]Info, len(scripts))
	for i := range scripts {
		infos[i] = scripts[i].info()
	}
	return infos
}

func (s *script) info() Info {
	info := s.Info
	info.Sources = slices.Clone(info.Sources)
	return info
}

func findScript(name string) (*script, error) {
	var names []string
	for i := range scripts {
		if scripts[i].Name == name {
			return &scripts[i], nil
		}
		names = append(names, scripts[i].Name)
	}
	return nil, fmt.Errorf("there is no demo %q: choose one of %s", name, strings.Join(names, ", "))
}
