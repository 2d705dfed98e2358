package desk

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/settings"
)

// syncPatience bounds the look at whether files share a clock, since other jobs wait for it.
const syncPatience = 5 * time.Second

// SetSync says whether the files come from different recorders, and are to be aligned to the first.
func (d *Desk) SetSync(on bool) {
	d.Setup.Files.Sync, d.Setup.Files.Join = on, d.Setup.Files.Join && !on
	d.takeChanged()
}

// SetJoin says whether the files follow one another, or lie side by side.
func (d *Desk) SetJoin(on bool) {
	d.Setup.Files.Join, d.Setup.Files.Sync = on, d.Setup.Files.Sync && !on
	d.takeChanged()
}

func (d *Desk) offerJoin() {
	d.say(Notice{
		topic: aboutSource, Level: Warning, cause: true,
		Text:   "These files look like the parts of one take, but are being played side by side, as more microphones.",
		Action: "Join them", Do: func() { d.SetJoin(true); d.Start() },
	})
}

// offerSync looks at several files that have just been opened, or have failed
// to, and offers to synchronise them if they seem to need it.
func (d *Desk) offerSync(level Level) {
	files, starts := d.Setup.Files, d.starts
	if d.Setup.Source != settings.Files || len(files.Paths) < 2 || files.Sync || files.Join || d.Separated() {
		return
	}
	d.background(func() func() {
		ctx, cancel := context.WithTimeout(context.Background(), syncPatience)
		defer cancel()
		needed := pipeline.NeedsSync(ctx, files.Paths)
		return func() {
			if needed && d.starts == starts {
				d.say(Notice{
					topic: aboutSource, Level: level, cause: true,
					Text:   "These files seem to come from different recorders. They cannot be separated well until they share a start and a clock.",
					Action: "Synchronise", Do: func() { d.SetSync(true); d.Start() },
				})
			}
		}
	})
}

// tellAlignments says what synchronising has found.
func (d *Desk) tellAlignments(alignments []pipeline.Alignment, jumps []pipeline.Jump) {
	var parts []string
	for _, a := range alignments {
		parts = append(parts, fmt.Sprintf("%s starts at %+.3f s and drifts by %+.1f ppm", filepath.Base(a.Path), a.Offset.Seconds(), a.Drift))
	}
	if d.Alignments = strings.Join(parts, "; "); d.Alignments == "" {
		return
	}
	n := Notice{topic: aboutAction, Text: "Synchronised to the first file: " + d.Alignments + "."}
	for _, jump := range jumps {
		jump.Path = filepath.Base(jump.Path)
		n.Level, n.Text = Warning, n.Text+" "+jump.String()
	}
	d.say(n)
}
