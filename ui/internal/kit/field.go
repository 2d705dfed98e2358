package kit

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// Field is a line for typing an exact value. What is typed takes effect on
// Return or on leaving the field; Escape takes it back.
type Field struct {
	widget.Entry
	// OnLeft, if set, is called when Return or Escape has ended the typing.
	OnLeft func()

	submit  func(text string) (accepted bool)
	value   string // the value in effect
	editing bool
}

// NewField returns an empty field.
func NewField(submit func(text string) (accepted bool)) *Field {
	f := &Field{submit: submit}
	f.ExtendBaseWidget(f)
	f.Wrapping, f.Scroll = fyne.TextWrapOff, fyne.ScrollHorizontalOnly
	f.OnSubmitted = func(string) {
		if f.commit() { // refused text stays, to be mended
			f.leave()
		}
	}
	return f
}

// SetValue shows the value in effect, unless the user is typing.
func (f *Field) SetValue(text string) {
	f.value = text
	if !f.editing && f.Text != text {
		f.CursorColumn = 0
		f.SetText(text)
	}
}

func (f *Field) leave() {
	unfocus(f)
	if f.OnLeft != nil {
		f.OnLeft()
	}
}

// SetEnabled allows or forbids typing.
func (f *Field) SetEnabled(enabled bool) { setEnabled(f, enabled) }

func (f *Field) commit() bool {
	if f.Text == f.value {
		return true
	}
	if !f.submit(f.Text) {
		return false
	}
	f.SetText(f.value)
	return true
}

// FocusGained implements fyne.Focusable.
func (f *Field) FocusGained() {
	f.editing = true
	f.Entry.FocusGained()
}

// FocusLost implements fyne.Focusable.
func (f *Field) FocusLost() {
	f.Entry.FocusLost()
	f.commit()
	f.editing = false
	f.SetValue(f.value)
}

// TypedKey implements fyne.Focusable.
func (f *Field) TypedKey(e *fyne.KeyEvent) {
	if e.Name == fyne.KeyEscape {
		f.SetText(f.value)
		f.leave()
		return
	}
	f.Entry.TypedKey(e)
}

// Picker is a drop-down list.
type Picker struct {
	widget.Select
}

// NewPicker returns an empty list that shows placeholder while nothing is picked.
func NewPicker(placeholder string, pick func(index int)) *Picker {
	p := &Picker{}
	p.ExtendBaseWidget(p)
	p.PlaceHolder = placeholder
	p.OnChanged = func(string) { pick(p.SelectedIndex()) }
	return p
}

// SetChoices replaces the list and the text on show, which need not be in it.
func (p *Picker) SetChoices(choices []string, shown string) {
	if shown != p.Selected || !slices.Equal(choices, p.Options) {
		p.Options, p.Selected = choices, shown
		p.Refresh()
	}
}

// Tapped implements fyne.Tappable.
func (p *Picker) Tapped(e *fyne.PointEvent) {
	if len(p.Options) > 0 {
		p.Select.Tapped(e)
		p.FocusLost() // no highlight is left behind by the mouse
	}
}

// TypedRune implements fyne.Focusable.
func (p *Picker) TypedRune(r rune) { passRune(p, r) }

// TypedKey implements fyne.Focusable.
func (p *Picker) TypedKey(e *fyne.KeyEvent) {
	if e.Name != fyne.KeySpace && len(p.Options) > 0 {
		p.Select.TypedKey(e)
	}
}
