package view

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"unbraid/separator/array"
	"unbraid/ui/internal/result"
)

const presetExtension = ".toml"

// dropped plays files as the microphones of one take, in the order of their
// names. A preset is loaded, and a file of positions becomes the array.
func (v *View) dropped(uris []fyne.URI) {
	var sounds, presets []string
	var positions string
	for _, uri := range uris {
		switch path, ext := uri.Path(), strings.ToLower(uri.Extension()); {
		case uri.Name() == result.FileName:
			sounds = append(sounds, path)
		case ext == ".csv" || ext == ".txt" && isArray(path):
			positions = path
		case ext == presetExtension || ext == ".preset" || ext == ".txt":
			presets = append(presets, path)
		default:
			sounds = append(sounds, path)
		}
	}
	if len(sounds) > 0 {
		slices.SortFunc(sounds, byNumbers)
		v.openPaths(sounds)
	}
	if positions != "" {
		v.desk.ChooseArray(positions)
	}
	for _, path := range presets {
		v.desk.LoadPreset(path)
	}
}

// openPaths opens the files of a take, or a result.
func (v *View) openPaths(paths []string) {
	if dir, is := result.Named(paths[0]); is && len(paths) == 1 {
		v.desk.OpenResult(dir)
	} else {
		v.desk.OpenFiles(paths)
	}
}

var digits = regexp.MustCompile(`[0-9]+`)

// byNumbers puts part 9 before part 10.
func byNumbers(a, b string) int {
	pad := func(number string) string { return fmt.Sprintf("%020s", number) }
	return strings.Compare(digits.ReplaceAllStringFunc(a, pad), digits.ReplaceAllStringFunc(b, pad))
}

func isArray(path string) bool {
	_, err := array.Load(path)
	return err == nil
}

// open shows a dialog that Escape closes.
func (v *View) open(d dialog.Dialog) {
	v.dialog = d
	d.SetOnClosed(func() { v.dialog = nil })
	d.Show()
}

func (v *View) browse(d *dialog.FileDialog, title string) {
	d.SetTitleText(title)
	d.SetView(dialog.ListView)
	v.open(d)
	d.Resize(fyne.NewSize(820, 540))
}

func (v *View) openFile(title string, use func(path string)) {
	v.browse(dialog.NewFileOpen(func(file fyne.URIReadCloser, err error) {
		if v.desk.Report(err) && file != nil && v.desk.Report(file.Close()) {
			use(file.URI().Path())
		}
	}, v.window), title)
}

func (v *View) openSound(use func(path string)) { v.openFile("Open a recording or a video", use) }

func (v *View) loadPreset() { v.openFile("Load a preset", v.desk.LoadPreset) }

func (v *View) savePreset() {
	v.saveFile("Save the preset", string(v.desk.Params().Method)+presetExtension, v.desk.SavePreset)
}

func (v *View) exportCurve() { v.saveFile("Export the index curve", "index.csv", v.desk.ExportCurve) }

func (v *View) chooseRecordings() {
	v.browse(dialog.NewFolderOpen(func(folder fyne.ListableURI, err error) {
		if v.desk.Report(err) && folder != nil {
			v.desk.SetRecordingsFolder(folder.Path())
		}
	}, v.window), "Choose the folder for recordings")
}
