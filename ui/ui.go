// Package ui is Unbraid's window.
package ui

import (
	"context"
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	"unbraid/ui/internal/desk"
	_ "unbraid/ui/internal/locale"
	"unbraid/ui/internal/settings"
	"unbraid/ui/internal/view"
)

// ErrNoDisplay is returned by Run when there is no screen to use.
var ErrNoDisplay = errors.New("no display")

// Run shows the window until the user closes it or ctx ends, and then completes
// any recording. The main goroutine must call it, and only once.
func Run(ctx context.Context, o Options) error {
	d := desk.New(desk.PortAudio{}, settings.UserStore())
	start, err := o.apply(&d.Setup)
	if err != nil {
		return err
	}
	if err := checkDisplay(); err != nil {
		return err
	}

	defer limitGarbage()()
	application := newApplication(o.Version)
	window := application.NewWindow("Unbraid")
	frames := newPacer()
	v := view.New(window, d, o.Version, frames.wake)
	window.Resize(fyne.NewSize(1280, 720))
	d.Rescan()
	if start {
		d.Start()
	}

	// Frames end before Fyne does, or one could run off its goroutine.
	ctx, closeWindow := context.WithCancel(ctx)
	defer closeWindow()
	window.SetCloseIntercept(closeWindow)
	application.Lifecycle().SetOnStarted(func() {
		go func() {
			frames.run(ctx, func() (more bool) {
				fyne.DoAndWait(func() { more = ctx.Err() == nil && v.Frame() })
				return more
			})
			fyne.Do(application.Driver().Quit) // unlike the application's Quit, safe if a signal has ended Fyne already
		}()
	})
	window.ShowAndRun()
	closeWindow()
	return d.Close()
}

// newApplication returns a Fyne application that keeps no preferences file of
// its own, which would race with its watcher at exit. Fyne makes one if it has
// an ID from the start, and its file dialogs complain if it never gets one.
func newApplication(version string) fyne.App {
	metadata := fyne.AppMetadata{Name: "Unbraid", Version: version, Icon: view.Icon, Migrations: map[string]bool{"fyneDo": true}}
	app.SetMetadata(metadata)
	application := app.NewWithID("")
	metadata.ID = "unbraid"
	app.SetMetadata(metadata)
	return application
}
