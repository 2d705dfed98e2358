package desk

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"unicode"

	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
)

// Times in seconds.
const (
	turnsPeriod = 0.2  // between two looks at the turns
	glowTime    = 0.12 // for a talker to light up or fade
	wordGap     = 0.4
	pauseTime   = 2.0 // without a word, after which a talker is silent
	// A talker who has spoken this long with no index loses the one that was held.
	unreadTime = 4.0
)

const longestName = 60 // letters

// Talker is what the window shows of the source in one output.
type Talker struct {
	Empty bool    // the output has held nobody yet
	Glow  float64 // from 0 in silence to 1 while they speak
	Share float64 // of all that was said, from 0 to 1

	Located   bool
	Direction array.Direction

	quietFor  float64 // seconds since they last spoke
	hasSpoken bool
	lastIndex float64
	hasIndex  bool
	unreadFor float64 // seconds that they have spoken since lastIndex
}

// Speaking holds through the gaps between words.
func (t Talker) Speaking() bool { return t.hasSpoken && t.quietFor < wordGap }

// SpokeLater reports whether t has spoken since other did.
func (t Talker) SpokeLater(other Talker) bool {
	return t.hasSpoken && (!other.hasSpoken || !other.Speaking() && t.quietFor < other.quietFor)
}

// found says who is in the outputs on show.
func (d *Desk) found() *separator.Status {
	if d.separated != nil {
		return &d.separated.found
	}
	return &d.Snapshot.Status
}

// followTalkers moves every talker on by so many seconds.
func (d *Desk) followTalkers(seconds float64) {
	s, found := &d.Snapshot, &d.found().Talkers
	speaking := d.speaking()
	for k := range s.Sources {
		t := &d.Talkers[k]
		if t.Empty = !found[k].Heard; t.Empty && t.hasSpoken {
			d.vacate(k)
		}
		t.follow(seconds, speaking[k] && !t.Empty, d.freshIndex(k))
		if t.Located = d.Mapped() && !t.Empty; t.Located {
			t.Direction, t.Located = d.Array.Locate(found[k])
		}
	}
	clear(d.Talkers[s.Sources:])
	if now := d.History.Now(); now >= d.run.turnsDue {
		d.run.turnsDue = now + turnsPeriod
		d.followTurns()
	}
}

func (t *Talker) follow(seconds float64, speaking bool, index float64) {
	t.Glow *= math.Exp(-seconds / glowTime)
	t.quietFor += seconds
	if speaking {
		t.Glow += 1 - math.Exp(-seconds/glowTime)
		t.hasSpoken, t.quietFor, t.unreadFor = true, 0, t.unreadFor+seconds
	}
	switch {
	case !math.IsNaN(index):
		t.lastIndex, t.hasIndex, t.unreadFor = index, true, 0
	case t.Empty || t.unreadFor > unreadTime:
		t.hasIndex = false
	}
}

// Present is the number of outputs that have held somebody.
func (d *Desk) Present() (talkers int) {
	for _, t := range d.Talkers[:d.Snapshot.Sources] {
		if !t.Empty {
			talkers++
		}
	}
	return talkers
}

// Reading is the index to show for an output, or NaN. It is held if it comes
// from before the talker fell silent.
func (d *Desk) Reading(output int) (db float64, held bool) {
	t := &d.Talkers[output]
	if !t.hasIndex {
		return math.NaN(), false
	}
	return t.lastIndex, math.IsNaN(d.freshIndex(output))
}

// freshIndex is NaN for a silent talker, of whom a blind estimate can learn nothing new.
func (d *Desk) freshIndex(output int) float64 {
	if t := &d.Talkers[output]; t.hasIndex && t.Share > 0 && t.quietFor > pauseTime && d.Snapshot.IndexKind == pipeline.Estimated {
		return math.NaN()
	}
	return d.Index(output)
}

// forgetReadings drops the held indices, which filters that start afresh have not earned.
func (d *Desk) forgetReadings() {
	for k := range d.Talkers {
		d.Talkers[k].hasIndex = false
	}
}

// forgetPeople is for when the outputs are handed out afresh, so that a name,
// or a place on air, would pass to someone else.
func (d *Desk) forgetPeople() {
	d.forgetReadings()
	if d.names != (pipeline.Names{}) {
		clear(d.names[:])
		d.run.session.SetNames(d.names)
		d.say(Notice{topic: aboutNames, Text: "The talkers are being learnt afresh and may get other outputs, so their names are cleared."})
	}
	d.forgetAir()
}

// vacate is for an output whose talker has proved to be another output's, so
// that the next newcomer does not inherit a name or a place on air.
func (d *Desk) vacate(output int) {
	if name := d.GivenName(output); name != "" {
		d.SetName(output, "")
		d.say(Notice{topic: aboutNames, Text: fmt.Sprintf("Output %d is empty again, so the name %s is cleared. They may be in another output.", output+1, name)})
	}
	if d.Talkers[output] = (Talker{Empty: true}); d.Air.Has(output) {
		d.forgetAir()
	}
}

func (d *Desk) forgetAir() {
	if d.Air != pipeline.Everyone && d.Air != 0 {
		if d.SetAir(pipeline.Everyone); d.Offering() {
			d.say(Notice{topic: aboutAir, Level: Warning, Text: "The talkers may now be in other outputs, so everyone is on air until you choose again."})
		}
	}
}

// Name is what the user calls an output, or else its number.
func (d *Desk) Name(output int) string {
	return cmp.Or(d.GivenName(output), fmt.Sprint("Output ", output+1))
}

// GivenName is what the user calls an output, or "".
func (d *Desk) GivenName(output int) string { return d.namesOnShow()[output] }

func (d *Desk) namesOnShow() *pipeline.Names {
	if d.separated != nil {
		return &d.separated.names
	}
	return &d.names
}

// Nameable is the number of outputs on show.
func (d *Desk) Nameable() int {
	switch {
	case d.Separated():
		return len(d.Result().People)
	case d.Outputs != nil:
		return len(d.Outputs.Channels)
	}
	return 0
}

// SetName names an output, on screen and in what is saved; "" takes the name away.
func (d *Desk) SetName(output int, name string) {
	d.namesOnShow()[output] = oneLine(name)
	if d.Running() {
		d.run.session.SetNames(*d.namesOnShow())
	}
	d.amendResult()
	d.Changed()
}

func oneLine(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	letters := []rune(strings.Join(words, " "))
	return string(letters[:min(len(letters), longestName)])
}
