package room

import (
	"unbraid/separator"
	"unbraid/separator/room/internal/beam"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/mixture"
)

// routing says where each place is heard.
type routing struct {
	routes [mixture.Classes]beam.Route
	known  grid.Set // the classes that are a person, or surely none
	people int      // with or without an output

	// By output.
	mics     [separator.MaxMics]int // that it stands for
	persons  [separator.MaxMics]int // the serial of its person, or 0
	miked    grid.Set               // those whose people have a microphone to themselves
	filtered grid.Set               // those whose long filters hold
}

func (r *routing) clear() {
	*r = routing{known: 1 << mixture.Noise}
	for k := range r.routes {
		r.routes[k].Output = -1
	}
}

// outputs are those in which some places are heard.
func (r *routing) outputs(places grid.Set) (outputs grid.Set) {
	for k := range places.All {
		if output := r.routes[k].Output; output >= 0 {
			outputs |= 1 << output
		}
	}
	return outputs
}
