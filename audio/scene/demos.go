package scene

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Info describes a demo.
type Info struct {
	Name    string   // for Open
	Title   string   // for people
	Sources []string // what each source is
	Delays  bool     // whether the microphones hear delays and echoes
	// Array is where the microphones are, as x, y and z in metres from their
	// centre. It is nil without Delays.
	Array [][3]float64
}

// script is what a demo is made from.
type script struct {
	Info
	sounds []sound
	noise  float64
	frames int // in one loop; a multiple of the sounds' length
	block  int // frames rendered at once; divides soundFrames
	first  func() layout
	remix  func(rng *rand.Rand) layout
}

var scripts = []script{
	{
		Info: Info{
			Name: "meeting", Title: "A meeting", Delays: true, Array: ring(meetingMics),
			Sources: []string{"Lighthouse keeper", "Baker", "Stargazer", "Gardener", "A cup"},
		},
		sounds: meetingSounds(),
		noise:  meetingNoise, frames: meetingFrames, block: tableBlock,
		first: func() layout { return meetingLayout(0.4, newRand(0)) },
		remix: func(rng *rand.Rand) layout { return meetingLayout(2*math.Pi*rng.Float64(), rng) },
	},
	{
		Info: Info{
			Name: "table", Title: "A talk at a table", Delays: true, Array: ring(tableMics),
			Sources: []string{"Lighthouse keeper", "Baker", "Stargazer", "Gardener"},
		},
		sounds: []sound{tableSound(0), tableSound(1), tableSound(2), tableSound(latecomer)},
		noise:  0.001, frames: tableFrames, block: tableBlock,
		first: func() layout { return tableLayout(0.6, newRand(0)) },
		remix: func(rng *rand.Rand) layout { return tableLayout(2*math.Pi*rng.Float64(), rng) },
	},
	{
		Info:   Info{Name: "voices", Title: "Two voices and a harp", Sources: []string{"Lighthouse keeper", "Baker", "Harp"}},
		sounds: []sound{keeper, baker, harp},
		noise:  0.001, frames: soundFrames, block: 250,
		first: func() layout {
			return stillLayout(levelMixing(mat.NewDense(4, 3, []float64{
				0.6, 0.6, 0.5,
				0.9, 0.3, -0.4,
				-0.3, 0.8, -0.5,
				0.4, -0.5, 0.7,
			})))
		},
		remix: func(rng *rand.Rand) layout { return stillLayout(randomMixing(4, 3, rng)) },
	},
	{
		Info:   Info{Name: "room", Title: "Two talkers in a room, one walking", Sources: []string{"Stargazer", "Gardener, who moves"}, Delays: true, Array: ring(roomMics)},
		sounds: []sound{stargazer, gardener},
		noise:  0.001, frames: roomFrames, block: 4000,
		first: func() layout { return roomLayout(0.4, 1) },
		remix: func(rng *rand.Rand) layout { return roomLayout(2*math.Pi*rng.Float64(), 0.8+0.4*rng.Float64()) },
	},
	{
		Info:   Info{Name: "paper", Title: "The paper's three coloured noises", Sources: []string{"s₀", "s₁", "s₂"}},
		sounds: []sound{paperSound(0), paperSound(1), paperSound(2)},
		noise:  PaperNoise, frames: soundFrames, block: 250,
		first: func() layout { return stillLayout(paperMixing(level)) },
		remix: func(rng *rand.Rand) layout { return stillLayout(randomMixing(3, 3, rng)) },
	},
}

func paperSound(source int) sound {
	return func() ([]float32, error) {
		return colouredNoise(PaperFilters()[source], soundFrames, newRand(uint64(source))), nil
	}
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
	info.Sources, info.Array = slices.Clone(info.Sources), slices.Clone(info.Array)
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
