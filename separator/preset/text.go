package preset

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// decode turns a file's bytes into text. UTF-16 without a byte-order mark
// shows in the zero half of its first character.
func decode(data []byte) string {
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

// plain undoes what editors, PDF viewers and keyboards do to typed text.
func plain(text string) string {
	if strings.Contains(text, "\x00") || strings.HasPrefix(text, "\xff\xfe") {
		text = decode([]byte(text))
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

// setting is one "key = value" of a file.
type setting struct {
	number     int // of its first line
	key, value string
}

// splitSettings finds the settings in a file. A value in brackets may go on
// over several lines.
func splitSettings(text string) ([]setting, error) {
	var settings []setting
	firstLine := map[string]int{}
	blank := text[:len(text)-len(strings.TrimLeft(text, " \t\r\n"))]
	for i, line := range strings.Split(plain(text), "\n") {
		number := i + 1 + strings.Count(blank, "\n")
		line, _, _ = strings.Cut(line, "#")
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		cut := strings.IndexAny(line, "=:")
		if last := len(settings) - 1; cut < 0 && last >= 0 && unclosed(settings[last].value) {
			settings[last].value += " " + line
			continue
		}
		if cut < 0 {
			return nil, fmt.Errorf("line %d: %s is not a setting: write key = value, or start a comment with #", number, quote(line))
		}
		key := strings.ReplaceAll(strings.ToLower(bare(line[:cut])), "-", "_")
		if first, twice := firstLine[key]; twice {
			return nil, fmt.Errorf("line %d: %s is already set on line %d: keep one of them", number, quote(key), first)
		}
		firstLine[key] = number
		settings = append(settings, setting{number, key, strings.TrimSpace(line[cut+1:])})
	}
	return settings, nil
}

func unclosed(value string) bool {
	return strings.ContainsAny(value, "[({") && !strings.ContainsAny(value, "])}")
}

// bare strips the space, quotes and closing semicolon around a value.
func bare(text string) string {
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(strings.TrimSuffix(plain(text), ";")), `"`))
}

// quote shows a user's text in a message, cut short if it is long.
func quote(text string) string {
	const most = 40
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "..."
	}
	return strconv.Quote(text)
}
