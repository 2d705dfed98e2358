package main

import (
	"fmt"
	"math"

	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline"
)

// talkerResult is an output that has held a source.
type talkerResult struct {
	Output int      `json:"output"` // from 1
	Name   string   `json:"name,omitempty"`
	Index  *float64 `json:"index_db"`
	*directionResult
}

// directionResult is there when an array is named.
type directionResult struct {
	Azimuth   *float64 `json:"azimuth_deg"`
	Mirror    *float64 `json:"mirror_azimuth_deg,omitempty"`
	Elevation *float64 `json:"elevation_deg,omitempty"`
	Fits      *bool    `json:"fits_array,omitempty"`
}

func tenths(x float64) *float64 {
	x = math.Round(10*x) / 10
	return &x
}

func bearing(degrees float64) *float64 { return tenths(math.Mod(*tenths(degrees), 360)) }

// talkersOf lists the talkers at the end of a run.
func talkersOf(f pipeline.Findings, index [separator.MaxMics]metric.Reading, geometry array.Array, names pipeline.Names) []talkerResult {
	talkers := []talkerResult{}
	for k, talker := range f.Status.Talkers[:f.Sources] {
		if !talker.Heard {
			continue
		}
		r := talkerResult{Output: k + 1, Name: names[k]}
		if index[k].Known {
			r.Index = tenths(index[k].Index)
		}
		if geometry.Mics != nil {
			r.directionResult = directionOf(geometry, talker)
		}
		talkers = append(talkers, r)
	}
	return talkers
}

func directionOf(geometry array.Array, talker separator.Talker) *directionResult {
	d, known := geometry.Locate(talker)
	if !known {
		return &directionResult{}
	}
	r := &directionResult{Azimuth: bearing(d.Azimuth), Fits: &d.Fits}
	if d.Ambiguous {
		r.Mirror = bearing(d.Mirror)
	} else {
		r.Elevation = tenths(d.Elevation)
	}
	return r
}

// directionText is "" unless the direction of an output, from 1, is known.
func directionText(talkers []talkerResult, output int) string {
	for _, t := range talkers {
		switch {
		case t.Output != output || t.directionResult == nil || t.Azimuth == nil:
		case t.Mirror != nil:
			return fmt.Sprintf("at %.0f° or %.0f°", *t.Azimuth, *t.Mirror)
		default:
			return fmt.Sprintf("at %.0f°", *t.Azimuth)
		}
	}
	return ""
}

// misfits reports whether the geometry fails to explain half of the talkers.
// One among several may only sit oddly.
func misfits(geometry array.Array, f pipeline.Findings) bool {
	var located, wrong int
	for _, talker := range f.Status.Talkers[:f.Sources] {
		if d, known := geometry.Locate(talker); known && talker.Heard {
			if located++; !d.Fits {
				wrong++
			}
		}
	}
	return wrong > 0 && 2*wrong >= located
}

func warnOfMisfit(geometry array.Array) {
	warnf("array %s does not fit the delays that were measured, so the directions may be wrong: check its size, its unit and the order of its channels", geometry.Name)
}

// noteNoDirections says why an array was of no use, if it was not.
func noteNoDirections(geometry array.Array, f pipeline.Findings) {
	if geometry.Mics != nil && f.Method != separator.Room && !f.Mono && !f.Silent {
		notef("There are no directions: they come from delays, which only --method room measures.")
	}
}
