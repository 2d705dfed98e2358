package view

import (
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/storage/repository"
)

// saveFile asks for a path to write; the dialog asks before it names a file that is there.
func (v *View) saveFile(title, name string, write func(path string)) {
	spareOldFiles()
	d := dialog.NewFileSave(func(file fyne.URIWriteCloser, err error) {
		if v.desk.Report(err) && file != nil && v.desk.Report(file.Close()) {
			write(file.URI().Path())
		}
	}, v.window)
	d.SetFileName(name)
	v.browse(d, title)
}

// spareOldFiles keeps Fyne's save dialog from opening the chosen file, which
// would empty it before its replacement is safe on the disk.
func spareOldFiles() {
	files, _ := repository.ForScheme("file") // without one, the dialog cannot open anything
	if browsable, ok := files.(browsableFiles); ok {
		if _, done := files.(sparedFiles); !done {
			repository.Register("file", sparedFiles{browsable})
		}
	}
}

// browsableFiles is what the file dialogs need of Fyne's file system.
type browsableFiles interface {
	repository.WritableRepository
	repository.ListableRepository
	repository.HierarchicalRepository
}

type sparedFiles struct{ browsableFiles }

func (sparedFiles) Writer(uri fyne.URI) (fyne.URIWriteCloser, error) { return unopened{uri}, nil }

// unopened is only a file's name.
type unopened struct{ uri fyne.URI }

func (u unopened) URI() fyne.URI           { return u.uri }
func (unopened) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }
func (unopened) Close() error              { return nil }
