package view

import (
	"net/url"
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"unbraid/audio/file"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/result"
)

var defaultExport = result.Export{Encoding: file.PCM24, Levelled: true}

// askExport keeps the choices for the next time.
func (r *review) askExport() {
	e := &r.exporting
	if e.Labels == "" {
		e.Labels = r.desk.Result().Labels
	}
	encodings := []file.Encoding{file.PCM16, file.PCM24, file.Float32}
	index := func(yes bool) int { return either(yes, 1, 0) }
	form := kit.Column(look.Gap,
		choices("People", index(e.Mixed), func(i int) { e.Mixed = i == 1 }, "A file for each", "One clean mix"),
		choices("Loudness", index(!e.Levelled), func(i int) { e.Levelled = i == 0 }, "Levelled to –23 dB", "As recorded"),
		choices("WAV", slices.Index(encodings, e.Encoding), func(i int) { e.Encoding = encodings[i] }, "16-bit", "24-bit", "32-bit float"),
		choices("Turns as", slices.Index(desk.LabelForms, e.Labels), func(i int) { e.Labels = desk.LabelForms[i] }, labelForms...),
		kit.NewCaption("Into a new folder in "+r.desk.RecordingsFolder()),
	)
	r.open(dialog.NewCustomConfirm("Export", "Export", "Cancel", kit.Pad(look.Gap, look.Gap, kit.AtLeast(440, 0, form)), func(confirmed bool) {
		if confirmed && r.desk.Separated() {
			r.desk.Export(*e)
		}
	}, r.window))
}

// choices is a row of keys of which one is lit.
func choices(name string, chosen int, choose func(int), labels ...string) fyne.CanvasObject {
	keys := make([]*kit.Key, len(labels))
	for i, label := range labels {
		keys[i] = kit.NewChoice(label, func() {
			for j, key := range keys {
				key.SetLit(j == i)
			}
			choose(i)
		})
		keys[i].SetLit(i == chosen)
	}
	return labelled(name, keyRow(keys...))
}

// openFolder hands the desktop a URL, which no name can turn into an option.
func openFolder(dir string) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	return fyne.CurrentApp().OpenURL(&url.URL{Scheme: "file", Path: filepath.ToSlash(dir)})
}
