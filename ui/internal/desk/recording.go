package desk

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/result"
	"unbraid/ui/internal/settings"
)

// RecordingsFolder holds a folder for each recording.
func (d *Desk) RecordingsFolder() string {
	if d.Setup.Recordings != "" {
		return d.Setup.Recordings
	}
	home, _ := os.UserHomeDir() // without one, the working folder serves
	if info, err := os.Stat(filepath.Join(home, "Music")); err == nil && info.IsDir() {
		home = filepath.Join(home, "Music")
	}
	return filepath.Join(home, "Unbraid")
}

// SetRecordingsFolder chooses where the next recordings go.
func (d *Desk) SetRecordingsFolder(dir string) {
	d.Setup.Recordings = dir
	d.unsay(aboutRecording)
}

// LabelForms are the extensions that a file of turns can have, the default first.
var LabelForms = result.LabelForms

// LabelForm is the one of LabelForms that setup asks for.
func LabelForm(setup settings.Setup) int { return max(slices.Index(LabelForms, setup.Labels), 0) }

// SetLabelForm chooses among LabelForms for the result on show, and for what is saved from now on.
func (d *Desk) SetLabelForm(form int) {
	d.Setup.Labels = LabelForms[form]
	d.amendResult()
	d.Changed()
}

// folderAt names the labels after the take, which is how scorers match the two.
func folderAt(setup settings.Setup, dir, take string, names pipeline.Names) pipeline.Folder {
	return pipeline.Folder{Dir: dir, Labels: filepath.Join(dir, take+LabelForms[LabelForm(setup)]), Names: names}
}

// Recording reports whether inputs and outputs are being written.
func (d *Desk) Recording() bool { return d.Running() && d.Snapshot.Recording.Active }

// ToggleRecording starts a recording in a new folder, or completes it.
func (d *Desk) ToggleRecording() {
	if !d.Running() {
		d.Report(errors.New("there is nothing to record: press Start first"))
		return
	}
	r, setup, names := d.run, d.Setup, *d.namesOnShow()
	dir := filepath.Join(d.RecordingsFolder(), time.Now().Format("2006-01-02_15.04.05"))
	d.unsay(aboutAction, aboutRecording)
	d.background(func() func() {
		// The session is asked, not the desk, so that two quick presses cancel out.
		var now pipeline.Snapshot
		r.session.Snapshot(&now)
		if now.Recording.Active {
			err := r.session.StopRecording()
			r.session.Snapshot(&now)
			if err != nil {
				now.Recording.Err = err
			}
			return func() { r.recording = false; d.recordingEnded(now.Recording) }
		}
		err := r.session.StartRecording(folderAt(setup, settings.UnusedPath(dir), "input", names))
		return func() { d.recordingBegan(r, err) }
	})
}

func (d *Desk) recordingBegan(r *run, err error) {
	r.recording = err == nil
	if err != nil {
		d.say(Notice{topic: aboutRecording, Level: Failure, Text: sentence(err) + " Choose another folder in the Source panel."})
	}
}

// followRecording notices a recording that has ended by itself.
func (d *Desk) followRecording() {
	if rec := d.Snapshot.Recording; d.run.recording && rec.Err != nil {
		d.run.recording = false
		d.recordingEnded(rec)
	}
}

func (d *Desk) recordingEnded(rec pipeline.Recording) {
	length := d.Snapshot.Format.Duration(rec.Frames).Seconds()
	n := Notice{topic: aboutRecording, Text: fmt.Sprintf("Recorded %.1f s of inputs, outputs and turns in %s", length, rec.Dir)}
	switch {
	case rec.Err != nil:
		n.Level = Failure
		n.Text = fmt.Sprintf("The recording has stopped. %s The first %.1f s are in %s", sentence(rec.Err), length, rec.Dir)
	case rec.Lost > 0:
		n.Level = Warning
		n.Text += fmt.Sprintf(". The disk fell behind, so %d frames of it are silence.", rec.Lost)
	}
	d.say(n)
}
