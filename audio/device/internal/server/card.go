package server

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/jfreymuth/pulse/proto"
)

var (
	surroundInput = regexp.MustCompile(`input:[^+]*surround-(\d)(\d)`)
	rawInput      = regexp.MustCompile(`^pro-audio$|input:multichannel`)
	usbChannels   = regexp.MustCompile(`(?m)^\s*Channels: (\d+)$`)
)

// usbStream is the kernel's account of the USB device behind a source, if it is one.
func usbStream(source proto.PropList) string {
	card, device := source["alsa.card"], source["alsa.device"]
	if card == nil || device == nil {
		return ""
	}
	return string(firstFile(fmt.Sprintf("/proc/asound/card%s/stream%s", card, device)))
}

// cardAdvice looks for more channels than a card's source has. hidden is set
// if the card is known to have them, and profiles if a profile may.
func cardAdvice(card *proto.GetCardInfoReply, channels int, usbStream string) (hidden, profiles string) {
	most := channels
	_, capture, _ := strings.Cut(usbStream, "Capture:")
	for _, m := range usbChannels.FindAllStringSubmatch(capture, -1) {
		n, _ := strconv.Atoi(m[1]) // a number too long counts as many
		most = max(most, n)
	}
	var best string
	bestScore := 0
	for _, p := range card.Profiles {
		if p.Name == card.ActiveProfileName || p.Available == 0 {
			continue
		}
		score := 0
		if m := surroundInput.FindStringSubmatch(p.Name); m != nil {
			if n := int(m[1][0]-'0') + int(m[2][0]-'0'); n > channels {
				most, score = max(most, n), n
			}
		} else if rawInput.MatchString(p.Name) {
			score = 100
		}
		// Of two alike, the one that keeps the card's output is better.
		if score > 0 && 2*score+int(min(p.NumSinks, 1)) > bestScore {
			best, bestScore = p.Name, 2*score+int(min(p.NumSinks, 1))
		}
	}
	cure := "choose its hw: device while no other program records"
	if best != "" {
		cure = fmt.Sprintf("run `pactl set-card-profile %s %s`", card.CardName, best)
		profiles = "its card's profile may hide channels: " + cure
	}
	if most > channels {
		hidden = fmt.Sprintf("its card has %d input channels and its profile shows %d: %s", most, channels, cure)
	}
	return hidden, profiles
}
