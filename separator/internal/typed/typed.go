// Package typed reads text as people type it and as their editors save it.
package typed

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxSize bounds a file of settings; a real one is a few hundred bytes.
const MaxSize = 64 << 10

// ReadFile reads a file, or just enough of it to show that it is over MaxSize.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	return text, errors.Join(err, f.Close())
}

// Decode turns a file's bytes into text. UTF-16 without a byte-order mark
// shows in the zero half of its first character.
func Decode(data []byte) string {
	encoding := unicode.UTF8
	switch bytes.IndexByte(data, 0) {
	case 0:
		encoding = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case 1:
		encoding = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(encoding.NewDecoder()), data)
	if err != nil {
		return string(data)
	}
	return string(text)
}

// Plain undoes what editors, PDF viewers and keyboards do to typed text.
func Plain(text string) string {
	if strings.Contains(text, "\x00") || strings.HasPrefix(text, "\xff\xfe") {
		text = Decode([]byte(text))
	}
	return strings.TrimSpace(strings.Map(plainRune, strings.ReplaceAll(text, "\r\n", "\n")))
}

func plainRune(r rune) rune {
	switch {
	case strings.ContainsRune("\u2212\u2010\u2011\u2012\u2013\u2014", r): // minus signs and dashes
		return '-'
	case strings.ContainsRune("'\u2018\u2019\u201c\u201d\u201e", r):
		return '"'
	case strings.ContainsRune("\ufeff\u200b\u200e\u200f\u2060\x1a", r): // invisible marks
		return -1
	case r == '\r':
		return '\n'
	case r >= '\uff01' && r <= '\uff5e': // full-width ASCII
		return r - '\uff01' + '!'
	}
	return r
}

// Quote shows a user's text in a message, cut short if it is long.
func Quote(text string) string {
	const most = 40
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "..."
	}
	return strconv.Quote(text)
}
