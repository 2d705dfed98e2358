package paper

import (
	"fmt"
	"strings"
)

// report is the results. Its JSON form is part of the command line.
type report struct {
	Method       string        `json:"method"`
	Seed         uint64        `json:"seed"`
	Runs         int           `json:"runs"`
	Samples      int           `json:"samples"`
	Noise        float64       `json:"noise_variance"`
	Correlations []correlation `json:"normalised_correlations"`
	FinalIndex   float64       `json:"final_index_db"`
	FirstSource  int           `json:"runs_extracting_first_source"`
	Sweep        []sweepPoint  `json:"noise_sweep,omitempty"`

	// What the plot shows.
	sources         [][]float32
	step            int // samples between points of the curves
	oneRun, meanRun []float64
}

func (r *report) text() string {
	lines := []string{"Normalised correlations with the paper's b and d", "  source  published  computed  measured"}
	add := func(format string, values ...any) { lines = append(lines, fmt.Sprintf(format, values...)) }
	for i, c := range r.Correlations {
		add("  s%d      %9.4f  %8.4f  %8.4f", i, c.Published, c.Computed, c.Measured)
	}
	add("\nLearning with %s: %d samples a run, noise variance %g, seed %d", r.Method, r.Samples, r.Noise, r.Seed)
	add("  mean index late in the run  %.1f dB", r.FinalIndex)
	add("  runs that extract s0        %d of %d", r.FirstSource, r.Runs)
	if len(r.Sweep) > 0 {
		add("\nIndex in dB of each method's exact solution as noise grows (lower is better)")
		row := "  variance"
		for _, method := range sweepMethods {
			row += fmt.Sprintf("%8s", method)
		}
		add("%s", row)
	}
	for _, point := range r.Sweep {
		row := fmt.Sprintf("  %8g", point.Noise)
		for _, method := range sweepMethods {
			row += fmt.Sprintf("%8.1f", point.Index[method])
		}
		add("%s", row)
	}
	return strings.Join(lines, "\n") + "\n"
}
