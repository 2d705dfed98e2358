package desk

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"

	"unbraid/ui/internal/settings"
)

const (
	readingsPerSecond = 10
	keptReadings      = 2 * 3600 * readingsPerSecond
	// Changes to one control that come closer than this are one gesture, with one mark.
	gestureSeconds = 1.0
)

// Mark is a change that the user made.
type Mark struct {
	Seconds float64
	Control string // short, for the chart
	Detail  string // with the new value, for the CSV file
	last    float64
}

// reading is the index of every output at one time; NaN is none.
type reading struct {
	kind  string
	index []float32
}

// History is the index of a run at even steps of its time, and the changes
// made on the way. It keeps at least the last two hours.
type History struct {
	Marks   []Mark
	Outputs int // the most that the run has had

	readings []reading
	first    int // the step of readings[0]
	now      float64
}

// Now is the time of the run, in seconds.
func (h *History) Now() float64 { return h.now }

// Empty reports whether there is nothing to show or export.
func (h *History) Empty() bool { return len(h.readings) == 0 }

// add notes the index at a time. If the window was held up for long, the
// steps that it missed stay without a value.
func (h *History) add(seconds float64, kind string, index []float64) {
	const heldSteps = 2 * readingsPerSecond
	h.now, h.Outputs = seconds, max(h.Outputs, len(index))
	for due := int(seconds*readingsPerSecond) + 1 - h.first - len(h.readings); due > 0; due-- {
		r := reading{kind: kind}
		if due <= heldSteps {
			r.index = make([]float32, len(index))
			for i, v := range index {
				r.index[i] = float32(v)
			}
		}
		h.readings = append(h.readings, r)
	}
	if extra := len(h.readings) - keptReadings; extra > keptReadings/8 {
		h.readings, h.first = append(h.readings[:0], h.readings[extra:]...), h.first+extra
	}
}

func (h *History) mark(control, detail string) {
	if n := len(h.Marks); n > 0 && h.Marks[n-1].Control == control && h.now-h.Marks[n-1].last < gestureSeconds {
		h.Marks[n-1].Detail, h.Marks[n-1].last = detail, h.now
		return
	}
	h.Marks = append(h.Marks, Mark{Seconds: h.now, Control: control, Detail: detail, last: h.now})
}

// At is an output's index at a time, or NaN.
func (h *History) At(output int, seconds float64) float64 {
	whole, part := math.Modf(seconds * readingsPerSecond)
	step := int(whole) - h.first
	if seconds < 0 || step >= len(h.readings) {
		return math.NaN()
	}
	before, after := h.value(output, step), h.value(output, min(step+1, len(h.readings)-1))
	return before + part*(after-before)
}

func (h *History) value(output, step int) float64 {
	if step < 0 || output >= len(h.readings[step].index) {
		return math.NaN()
	}
	return float64(h.readings[step].index[output])
}

// WriteCSV writes one row for each step. A cell is empty where there was no index.
func (h *History) WriteCSV(w io.Writer) error {
	table := csv.NewWriter(w)
	row := []string{"seconds", "kind"}
	for output := range h.Outputs {
		row = append(row, fmt.Sprintf("output_%d_db", output+1))
	}
	if err := table.Write(append(row, "change")); err != nil {
		return err
	}
	marks := h.Marks
	for step, r := range h.readings {
		row = append(row[:0], strconv.FormatFloat(float64(h.first+step)/readingsPerSecond, 'f', 1, 64), r.kind)
		for output := range h.Outputs {
			row = append(row, decibelCell(h.value(output, step)))
		}
		var changes string
		changes, marks = takeChanges(marks, h.first+step)
		if err := table.Write(append(row, changes)); err != nil {
			return err
		}
	}
	table.Flush()
	return table.Error()
}

func decibelCell(db float64) string {
	if math.IsNaN(db) {
		return ""
	}
	return strconv.FormatFloat(db, 'f', 2, 64)
}

// takeChanges describes the marks up to a step and returns the rest.
func takeChanges(marks []Mark, step int) (changes string, rest []Mark) {
	for ; len(marks) > 0 && int(marks[0].Seconds*readingsPerSecond) <= step; marks = marks[1:] {
		if changes != "" {
			changes += "; "
		}
		changes += marks[0].Detail
	}
	return changes, marks
}

// ExportCurve writes the history to a CSV file.
func (d *Desk) ExportCurve(path string) {
	var table bytes.Buffer
	_ = d.History.WriteCSV(&table) // memory does not fail
	if err := settings.Replace(path, table.Bytes(), 0o644); err != nil {
		d.Report(fmt.Errorf("cannot export the curve: %w", err))
		return
	}
	d.Inform("Exported the index curve as " + path)
}
