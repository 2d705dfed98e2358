package device

import (
	"fmt"
	"slices"
	"strings"
)

// A sound server mixes a source's channels to fit the speaker positions that
// the plug-in asks for, and the plug-in derives those from the count alone.

// unpositioned is the fewest channels from which PipeWire's plug-in names no
// positions, so that a stream which may not be remixed is linked in order.
const unpositioned = 9

// route is how to get a device's first channels raw and in order.
type route struct {
	open    int      // channels to ask PortAudio for
	places  []int    // of the wanted channels among those; nil if they are the same
	relabel []string // positions to give the source's channels first, if any
}

func routeFrom(d found, channels int) route {
	if d.source == nil {
		return route{open: channels}
	}
	positions := d.source.Positions
	inOrder := make([]int, len(positions))
	for i := range inOrder {
		inOrder[i] = i
	}
	r := route{open: max(unpositioned, len(positions)), places: inOrder}
	if d.plugin == pulsePlugin {
		var ok bool
		// PipeWire links a numbered channel to the first free position, whatever its name.
		if r, ok = coveringRoute(positions); !ok || d.pipeWire && slices.ContainsFunc(positions, isNumbered) {
			r = route{open: len(positions), places: inOrder, relabel: pulsePositions(len(positions))}
		}
	}
	if r.places = r.places[:channels]; r.open == channels && slices.IsSorted(r.places) {
		r.places = nil
	}
	return r
}

func isNumbered(position string) bool { return strings.HasPrefix(position, "aux") }

// mayMix is true where even relabelling fails: PipeWire's converter garbles a
// map that has both numbered and named positions, or one twice.
func (d found) mayMix() bool {
	if d.source == nil || d.plugin != pulsePlugin || !d.pipeWire {
		return false
	}
	positions := d.source.Positions
	named := slices.DeleteFunc(slices.Clone(positions), isNumbered)
	slices.Sort(named)
	return len(named) > 0 && len(slices.Compact(named)) < len(positions)
}

// pulsePositions is what the pulse plug-in asks for in a stream of so many channels.
func pulsePositions(channels int) []string {
	if channels == 1 {
		return []string{"mono"}
	}
	positions := []string{"front-left", "front-right", "rear-left", "rear-right", "front-center", "lfe", "side-left", "side-right"}
	named := min(channels, len(positions))
	if named == 3 || named == 7 {
		named--
	}
	positions = positions[:named]
	for aux := range channels - named {
		positions = append(positions, fmt.Sprint("aux", aux))
	}
	return positions
}

// coveringRoute opens the fewest channels whose positions include all of a
// source's, so that none is mixed. It fails if the plug-in cannot ask for them.
func coveringRoute(positions []string) (r route, ok bool) {
	for r.open = len(positions); r.open <= pulseChannels; r.open++ {
		asked := pulsePositions(r.open)
		r.places = r.places[:0]
		for _, position := range positions {
			if i := slices.Index(asked, position); i >= 0 && !slices.Contains(r.places, i) {
				r.places = append(r.places, i)
			}
		}
		if len(r.places) == len(positions) {
			return r, true
		}
	}
	return route{}, false
}
