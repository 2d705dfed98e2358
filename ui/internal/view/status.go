package view

import (
	"fmt"
	"strings"

	"fyne.io/fyne/v2"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

// status is the line along the bottom.
type status struct {
	*View
	object                            fyne.CanvasObject
	method, why                       *kit.Text
	rate, delay, load, dropped, under *kit.Text
}

func newStatus(v *View) *status {
	s := &status{View: v, method: kit.NewText("", look.SmallText, look.Text), why: kit.NewCaption("")}
	s.method.Bold = true
	row := kit.Row(look.Gap, s.method, kit.Grow(s.why))
	cell := func(width float32) *kit.Text {
		text := kit.NewText("", look.SmallText, look.Muted)
		row.Add(kit.AtLeast(width, 0, text))
		return text
	}
	s.rate, s.delay, s.load, s.dropped, s.under = cell(62), cell(88), cell(70), cell(134), cell(92)
	s.object = kit.Pad(2, 5, row)
	return s
}

func (s *status) read() {
	d, snap := s.desk, &s.desk.Snapshot
	method, why := either(d.Separating(), "Separating offline", "Stopped"), ""
	if d.Running() {
		method = fmt.Sprintf("Method %s, %d %s", snap.Method, snap.Sources, either(snap.Sources == 1, "source", "sources"))
		method += either(snap.Params.Freeze, ", frozen", "")
		method += either(d.Separated(), ", offline", "")
		why = s.reasons(snap)
	}
	s.misplaced = s.misplaced || method != s.method.String()
	s.method.SetText(method)
	s.why.SetText(why)
	put := func(cell *kit.Text, text string, alarming bool) {
		cell.SetText(either(d.Inputs != nil, text, ""))
		s.misplaced = s.misplaced || !cell.Fits(cell.String())
		cell.SetColour(either(alarming, look.Warning, look.Muted))
	}
	put(s.rate, kilohertz(float64(snap.Format.Rate)), false)
	put(s.delay, fmt.Sprintf("Delay %d ms", snap.Delay.Milliseconds()), false)
	put(s.load, fmt.Sprintf("Load %.0f%%", 100*snap.Load), snap.Load > 0.8)
	put(s.dropped, fmt.Sprint("Dropped frames ", snap.Dropped), snap.Dropped > 0)
	put(s.under, fmt.Sprint("Underruns ", snap.Underruns), snap.Underruns > 0)
}

// reasons is as many of them as fit whole. The Tuning page has them all.
func (s *status) reasons(snap *pipeline.Snapshot) string {
	method, sources := whyMethod(snap), whySources(snap)
	for _, text := range []string{strings.TrimSpace(method + " " + sources), method} {
		if s.why.Fits(text) {
			return text
		}
	}
	return ""
}

// whyMethod is "" if the user chose it, and so is whySources.
func whyMethod(s *pipeline.Snapshot) string {
	return either(s.Why == "", "", fmt.Sprintf("Auto chose %s: %s.", s.Method, either(s.Mono, "the input is mono", s.Why)))
}

func whySources(s *pipeline.Snapshot) string {
	return either(s.WhySources == "", "", fmt.Sprintf("Source count: %s.", s.WhySources))
}
