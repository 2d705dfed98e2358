package labels

import (
	"fmt"
	"strings"
	"unicode"

	"unbraid/separator"
)

// Names are what people call the outputs; "" is no name. They may be any text.
type Names [separator.MaxMics]string

// longestName keeps a file's name within 255 bytes, whatever the script.
const longestName = 48

func unnamed(output int) string { return fmt.Sprintf("source-%d", output+1) }

// words is a name without what does not print or would break a line.
func (n *Names) words(output int, allowed func(rune) bool) []string {
	name := []rune(strings.TrimSpace(n[output]))
	return strings.FieldsFunc(string(name[:min(len(name), longestName)]), func(r rune) bool {
		const nonJoiner, joiner = '\u200c', '\u200d' // Persian and Indic names are spelt with them
		return !allowed(r) && r != nonJoiner && r != joiner
	})
}

// Speaker is an output's name as one line of text.
func (n *Names) Speaker(output int) string {
	words := n.words(output, func(r rune) bool { return unicode.IsGraphic(r) && !unicode.IsSpace(r) })
	if len(words) == 0 {
		return unnamed(output)
	}
	return strings.Join(words, " ")
}

// File is the name of an output's file, such as source-2.wav or
// source-2-Ada_Lovelace.wav. It is safe on any system and in a shell.
func (n *Names) File(output int) string {
	words := n.words(output, func(r rune) bool { return r == '-' || unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) })
	if len(words) == 0 {
		return unnamed(output) + ".wav"
	}
	return unnamed(output) + "-" + strings.Join(words, "_") + ".wav"
}
