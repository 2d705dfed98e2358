package desk

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Level is how much a notice matters.
type Level int

// The levels.
const (
	Info Level = iota
	Warning
	Failure
)

const infoLife = 10 * time.Second

// A topic has at most one notice: a new one replaces the old.
type topic int

const (
	aboutAction topic = iota // the last thing that the user did or typed
	aboutSettings
	aboutSource
	aboutInput
	aboutSpeaker
	aboutFeedback
	aboutRecording
	aboutRoom
	aboutPositivity
	aboutLikeness
	aboutSpeed
	aboutLimits
	aboutMics
	aboutCount
	aboutSilence
	aboutClipping
	aboutUnplugged
	aboutStatic
	aboutCrackling
	aboutProcessed
	aboutMono
	aboutArray
	aboutMisfit
	aboutVirtualMic
	aboutSeparation
	aboutHowl
	aboutMutedSpeaker
	aboutMutedAir
	aboutMutedInput
	aboutAir
	aboutNames
	aboutUnheard
	topics
)

// Notice is a message for the user, and perhaps a way forward.
type Notice struct {
	Level  Level
	Text   string
	Action string // names Do; "" is none
	Do     func()

	topic   topic
	since   time.Time
	lasting bool // even if it is only Info
	cause   bool // of warnings that may follow it, and must not hide it
}

func (n Notice) rank() int {
	switch {
	case n.Level == Failure:
		return 2
	case n.cause:
		return 1
	}
	return 0
}

type notices struct {
	list       []Notice // oldest first
	conditions [topics]condition
}

// Notice returns the one to show, which is the latest failure, or else the
// latest cause, or else the latest of all, and how many there are.
func (d *Desk) Notice() (top Notice, count int) {
	for _, n := range d.notices.list {
		if n.rank() >= top.rank() {
			top = n
		}
	}
	return top, len(d.notices.list)
}

// Dismiss takes away the notice on show.
func (d *Desk) Dismiss() {
	top, _ := d.Notice()
	d.unsay(top.topic)
}

// Report shows err as the outcome of what the user just did, or takes back the
// last outcome if err is nil. It returns whether err is nil.
func (d *Desk) Report(err error) bool {
	if err != nil {
		d.say(Notice{topic: aboutAction, Level: Failure, Text: sentence(err)})
	} else {
		d.unsay(aboutAction)
	}
	return err == nil
}

// Inform shows the outcome of what the user just did.
func (d *Desk) Inform(text string) { d.say(Notice{topic: aboutAction, Text: text}) }

func (d *Desk) say(n Notice) {
	d.unsay(n.topic)
	n.since = time.Now()
	d.notices.list = append(d.notices.list, n)
}

func (d *Desk) unsay(topics ...topic) {
	d.notices.list = slices.DeleteFunc(d.notices.list, func(n Notice) bool { return slices.Contains(topics, n.topic) })
	d.Changed()
}

func (d *Desk) expireNotices() {
	d.notices.list = slices.DeleteFunc(d.notices.list, func(n Notice) bool {
		return n.Level == Info && !n.lasting && time.Since(n.since) > infoLife
	})
}

// sentence turns an error into one sentence for the screen.
func sentence(err error) string {
	text := strings.ReplaceAll(err.Error(), "\n", "; ")
	word, _, _ := strings.Cut(text, " ")
	// A symbol or a file's name keeps its case.
	if first, size := utf8.DecodeRuneInString(text); len(word) > 1 && first < utf8.RuneSelf && !strings.ContainsAny(word, "./_") {
		text = string(unicode.ToUpper(first)) + text[size:]
	}
	return strings.TrimRight(text, ".") + "."
}
