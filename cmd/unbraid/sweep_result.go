package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/sweep"
)

var indexKinds = map[pipeline.IndexKind]string{pipeline.True: "true", pipeline.Measured: "measured", pipeline.Estimated: "estimated"}

type sweepResult struct {
	Rate     int              `json:"rate"`
	Channels int              `json:"channels"`
	Seconds  float64          `json:"seconds"`
	Method   separator.Method `json:"method"`
	Kind     string           `json:"index_kind"`
	Starts   int              `json:"starts"`
	Remixed  float64          `json:"remix_seconds,omitempty"`
	Cells    []sweepCell      `json:"cells"`

	columns int            // of μ
	whose   string         // the output on show, in words
	shown   []sweep.Output // by cell
	times   []float64
	best    int // a cell, or -1
}

type sweepCell struct {
	Mu     float64    `json:"mu"`
	Beta   float64    `json:"beta"`
	Index  numbers    `json:"index_db"`
	Final  numbers    `json:"final_index_db"`
	End    numbers    `json:"curve_end_db"`
	Settle numbers    `json:"settle_seconds"`
	Curve  sweepCurve `json:"curve"`
}

type sweepCurve struct {
	Seconds numbers   `json:"seconds"`
	Index   []numbers `json:"index_db"`
}

// numbers are written with six digits, and NaN as null.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	texts := make([]string, len(n))
	for i, v := range n {
		if texts[i] = "null"; !math.IsNaN(v) {
			texts[i] = strconv.FormatFloat(v, 'g', 6, 64)
		}
	}
	return []byte("[" + strings.Join(texts, ",") + "]"), nil
}

func newSweepResult(job sweep.Job, columns int, results []sweep.Result, shown int) sweepResult {
	s := job.Sound
	r := sweepResult{
		Rate: s.Format.Rate, Channels: s.Format.Channels, Seconds: s.Duration().Seconds(), Method: results[0].Method,
		Kind: indexKinds[s.Kind], Starts: job.Starts, Remixed: s.Remixed.Seconds(),
		columns: columns, whose: "mean of the outputs", times: results[0].Seconds,
	}
	if shown >= 0 {
		r.whose = fmt.Sprint("output ", shown+1)
	}
	for i, result := range results {
		p := job.Settings[i]
		p.Method = result.Method
		p = p.WithDefaults(r.Rate)
		cell := sweepCell{Mu: p.Mu, Beta: p.BetaY, Curve: sweepCurve{Seconds: result.Seconds}}
		for _, o := range result.Outputs {
			cell.Index, cell.Final, cell.Settle = append(cell.Index, o.Index), append(cell.Final, o.Final), append(cell.Settle, o.Settle)
			cell.End, cell.Curve.Index = append(cell.End, o.End), append(cell.Curve.Index, o.Curve)
		}
		r.Cells, r.shown = append(r.Cells, cell), append(r.shown, result.Output(shown))
	}
	r.best = sweep.Best(r.shown, false)
	return r
}

func (c sweepCell) muText() string {
	if c.Mu == 0 {
		return "none"
	}
	return strconv.FormatFloat(c.Mu, 'g', 3, 64)
}

// betaText has three digits after the leading nines.
func (c sweepCell) betaText() string {
	return strconv.FormatFloat(c.Beta, 'g', 3+int(-math.Log10(1-c.Beta)), 64)
}

func (c sweepCell) flags() string {
	if c.Mu == 0 {
		return "--beta " + c.betaText()
	}
	return "--mu " + c.muText() + " --beta " + c.betaText()
}

// sweepMap is one figure of every cell.
type sweepMap struct {
	title, format string
	values        []float64
}

func (r sweepResult) maps() [2]sweepMap {
	final := sweepMap{title: fmt.Sprintf("Final %s index in dB, %s", r.Kind, r.whose), format: "%.1f"}
	settle := sweepMap{title: "Seconds to settle, where it separates", format: "%.3g"}
	if r.Remixed > 0 {
		settle.title = "Seconds to settle after the remix, where it separates"
	}
	for _, o := range r.shown {
		if r.best < 0 || !o.Separates(r.shown[r.best]) {
			o.Settle = math.NaN()
		}
		final.values, settle.values = append(final.values, o.End), append(settle.values, o.Settle)
	}
	return [2]sweepMap{final, settle}
}

func (m sweepMap) text(cell int) string {
	if math.IsNaN(m.values[cell]) {
		return "-"
	}
	return fmt.Sprintf(m.format, m.values[cell])
}

func (r sweepResult) text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s on %.1f s of sound", r.Method, r.Seconds)
	if r.Starts > 1 {
		fmt.Fprintf(&text, ", mean of %d starts", r.Starts)
	}
	text.WriteString("\n")
	for _, m := range r.maps() {
		lines := "β\tmemory\t"
		for _, cell := range r.Cells[:r.columns] {
			lines += "μ " + cell.muText() + "\t"
		}
		for i, cell := range r.Cells {
			if i%r.columns == 0 {
				lines += fmt.Sprintf("\n%s\t%.3g s\t", cell.betaText(), 1/((1-cell.Beta)*float64(r.Rate)))
			}
			lines += m.text(i) + "\t"
		}
		text.WriteString("\n" + m.title + "\n")
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
		_, _ = table.Write([]byte(lines + "\n")) // memory does not fail
		_ = table.Flush()
	}
	if r.best >= 0 {
		for i, best := range []int{r.best, sweep.Best(r.shown, true)} {
			fmt.Fprintf(&text, "\n%s  %s  (%.1f dB, settles in %.3g s)", []string{"Deepest: ", "Quickest:"}[i], r.Cells[best].flags(), r.shown[best].End, r.shown[best].Settle)
		}
		text.WriteString("\n")
	}
	return text.String()
}

// cross is the cells in the best one's row, and those in its column.
func (r sweepResult) cross() (row, column []int) {
	best := max(r.best, 0)
	for i := range r.Cells {
		if i/r.columns == best/r.columns {
			row = append(row, i)
		}
		if i%r.columns == best%r.columns {
			column = append(column, i)
		}
	}
	return row, column
}
