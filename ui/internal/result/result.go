// Package result is an offline separation in its folder: who is in it, the
// user's edits, its waveforms and its export.
package result

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/pipeline"
)

// Result is a value: an edit gives a new one, and a Folder saves it.
type Result struct {
	Take   Take   `toml:"take"`
	Labels string `toml:"labels"` // the extension of the file of turns

	People  []Person `toml:"person"`
	Edits   []Edit   `toml:"edit"` // oldest first
	Outputs []Output `toml:"output"`
}

// Take is what was separated.
type Take struct {
	Paths    []string `toml:"paths"`
	Channels string   `toml:"channels"`
	Array    string   `toml:"array"`
	Sync     bool     `toml:"sync"`
	Join     bool     `toml:"join"`
	Rate     int      `toml:"rate"`
	Frames   int64    `toml:"frames"`
}

// Output is one of the separation's own.
type Output struct {
	Heard   bool       `toml:"heard"`
	Located uint32     `toml:"located"`
	Delays  []float32  `toml:"delays"`
	Turns   [][2]int64 `toml:"turns_ms"`
}

// Person is the sum of some outputs, counted from 1, in rising order.
type Person struct {
	Name    string `toml:"name"`
	Outputs []int  `toml:"outputs"`
}

// Edit is a change that can be undone.
type Edit struct {
	What   string   `toml:"what"`
	Before []Person `toml:"before"`
}

// New has a nameless person for each of a report's files.
func New(take Take, labels string, report *pipeline.Report) Result {
	r := Result{Take: take, Labels: labels}
	r.Take.Frames = report.Frames
	for k, t := range report.Status.Talkers[:len(report.Files)] {
		o := Output{Heard: t.Heard, Located: uint32(t.Located)}
		for m := 0; t.Located>>m != 0; m++ {
			o.Delays = append(o.Delays, t.Delays[m])
		}
		for _, turn := range report.Turns {
			if turn.Output == k {
				o.Turns = append(o.Turns, [2]int64{milliseconds(turn.Start), milliseconds(turn.End)})
			}
		}
		r.Outputs, r.People = append(r.Outputs, o), append(r.People, Person{Outputs: []int{k + 1}})
	}
	return r
}

func milliseconds(d time.Duration) int64 { return d.Round(time.Millisecond).Milliseconds() }

// Name is the first file's, without its extension. Scorers match labels to a recording by it.
func (t Take) Name() string {
	base := filepath.Base(t.Paths[0])
	return cmp.Or(strings.TrimSuffix(base, filepath.Ext(base)), base)
}

// Format is that of a person's file.
func (t Take) Format() audio.Format { return audio.Format{Rate: t.Rate, Channels: 1} }

// Duration is the length of the take.
func (t Take) Duration() time.Duration { return t.Format().Duration(t.Frames) }

// Key is the same for people who have the same sound.
func (p Person) Key() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Outputs), "[]"), " ", "+")
}

// Names are the people's.
func (r Result) Names() (names pipeline.Names) {
	for k, p := range r.People {
		names[k] = p.Name
	}
	return names
}

// Named gives the people these names.
func (r Result) Named(names pipeline.Names) Result {
	r.People = slices.Clone(r.People)
	for k := range r.People {
		r.People[k].Name = names[k]
	}
	return r
}

// Talkers says where each person is: where their output that says most is.
func (r Result) Talkers() (talkers [separator.MaxMics]separator.Talker) {
	spoken := func(output int) (ms int64) {
		for _, turn := range r.Outputs[output-1].Turns {
			ms += turn[1] - turn[0]
		}
		return ms
	}
	for k, p := range r.People {
		o := r.Outputs[slices.MaxFunc(p.Outputs, func(a, b int) int { return cmp.Compare(spoken(a), spoken(b)) })-1]
		talkers[k] = separator.Talker{Heard: o.Heard || len(o.Turns) > 0, Located: separator.MicSet(o.Located)}
		copy(talkers[k].Delays[:], o.Delays)
	}
	return talkers
}

// Turns are the people's, by their starts. Those of one person do not overlap.
func (r Result) Turns() (all []pipeline.Turn) {
	for k, p := range r.People {
		var spans [][2]int64
		for _, output := range p.Outputs {
			spans = append(spans, r.Outputs[output-1].Turns...)
		}
		slices.SortFunc(spans, func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) })
		for i, span := range spans {
			turn := pipeline.Turn{Output: k, Start: time.Duration(span[0]) * time.Millisecond, End: time.Duration(span[1]) * time.Millisecond}
			if last := len(all) - 1; i > 0 && turn.Start <= all[last].End {
				all[last].End = max(all[last].End, turn.End)
			} else {
				all = append(all, turn)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b pipeline.Turn) int { return cmp.Compare(a.Start, b.Start) })
	return all
}

// Merged makes two people one, under the name of into if it has one.
func (r Result) Merged(from, into int) Result {
	a, b := r.People[from], r.People[into]
	r = r.edited("merge")
	r.People[min(from, into)] = Person{Name: cmp.Or(b.Name, a.Name), Outputs: slices.Sorted(slices.Values(slices.Concat(a.Outputs, b.Outputs)))}
	r.People = slices.Delete(r.People, max(from, into), max(from, into)+1)
	return r
}

// Dropped leaves a person out.
func (r Result) Dropped(person int) Result {
	r = r.edited("drop")
	r.People = slices.Delete(r.People, person, person+1)
	return r
}

func (r Result) edited(what string) Result {
	r.Edits, r.People = append(slices.Clone(r.Edits), Edit{what, r.People}), slices.Clone(r.People)
	return r
}

// Undone takes the last edit back. Those whom it did not touch keep their present names.
func (r Result) Undone() Result {
	last := len(r.Edits) - 1
	people := slices.Clone(r.Edits[last].Before)
	for k, p := range people {
		if now := r.Find(p); now >= 0 {
			people[k].Name = r.People[now].Name
		}
	}
	r.People, r.Edits = people, r.Edits[:last]
	return r
}

// Find is the place of the person with the same outputs, or -1.
func (r Result) Find(p Person) int {
	return slices.IndexFunc(r.People, func(other Person) bool { return slices.Equal(other.Outputs, p.Outputs) })
}
