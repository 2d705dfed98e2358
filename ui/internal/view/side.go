package view

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

const (
	sideWidth  = 340
	controlGap = 11
)

// side is the panel of controls, in pages.
type side struct {
	*View
	object     fyne.CanvasObject
	source     *source
	tuning     *tuning
	predictors *predictors
	pages      []page
	current    int
	open       bool
}

type page struct {
	tab    *kit.Key
	object fyne.CanvasObject
	show   func()
}

func newSide(v *View) *side {
	s := &side{View: v, source: newSource(v), tuning: newTuning(v), predictors: newPredictors(v), open: true}
	tabs, body := kit.Row(4), kit.Grow()
	add := func(name string, content fyne.CanvasObject, show func()) {
		i := len(s.pages)
		p := page{object: container.NewVScroll(kit.Pad(look.Gap+2, 2, content)), show: show}
		p.tab = kit.NewKey(name, nil, func() { s.current = i; v.desk.Changed() })
		s.pages = append(s.pages, p)
		tabs.Add(kit.Grow(p.tab))
		body.Add(p.object)
	}
	add("Source", s.source.object, s.source.show)
	add("Tuning", s.tuning.object, s.tuning.show)
	add("Predictors", s.predictors.object, s.predictors.show)
	s.object = sidePlate(kit.Column(look.Gap, kit.Pad(look.Gap+2, 0, tabs), body))
	return s
}

func sidePlate(content fyne.CanvasObject) fyne.CanvasObject {
	return kit.AtLeast(sideWidth, 0, container.NewStack(kit.NewPlate(look.Panel), kit.Pad(0, look.Gap, content)))
}

func (s *side) toggle() {
	s.open = !s.open
	s.desk.Changed()
}

func (s *side) show() {
	for i, p := range s.pages {
		p.tab.SetLit(i == s.current)
		s.reveal(i == s.current, p.object)
	}
	s.pages[s.current].show()
}

// labelled puts a control after its name.
func labelled(name string, control fyne.CanvasObject) *fyne.Container {
	return kit.Row(look.Gap, kit.AtLeast(80, look.KeyHeight, kit.NewText(name, look.BodyText, look.Text)), kit.Grow(control))
}

// helped puts a line of help under a control.
func helped(control fyne.CanvasObject, help string) *fyne.Container {
	return kit.Column(2, control, kit.NewHelp(help))
}

// keyRow shares a row among keys.
func keyRow(keys ...*kit.Key) *fyne.Container {
	row := kit.Row(4)
	for _, k := range keys {
		row.Add(kit.Grow(k))
	}
	return row
}

// rule is a line between groups of controls.
func rule() fyne.CanvasObject { return kit.AtLeast(0, 1, kit.NewPlate(look.Key)) }
