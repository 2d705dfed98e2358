package preset

import (
	"fmt"
	"strings"

	"unbraid/separator/internal/typed"
)

// setting is one "key = value" of a file.
type setting struct {
	number     int // of its first line
	key, value string
}

// readSettings finds the settings in a file, each of which must be there once.
func readSettings(text string) (settings []setting, err error) {
	settings, isTOML := tomlSettings(text)
	if !isTOML {
		settings, err = splitSettings(text)
	}
	firstLine := map[string]int{}
	for _, s := range settings {
		if first, twice := firstLine[s.key]; twice {
			return nil, fmt.Errorf("line %d: %s is already set on line %d: keep one of them", s.number, typed.Quote(s.key), first)
		}
		firstLine[s.key] = s.number
	}
	return settings, err
}

func usualKey(key string) string { return strings.ReplaceAll(strings.ToLower(bare(key)), "-", "_") }

// splitSettings finds the settings in text that is not quite TOML. A value in brackets may go on
// over several lines.
func splitSettings(text string) ([]setting, error) {
	var settings []setting
	blank := text[:len(text)-len(strings.TrimLeft(text, " \t\r\n"))]
	for i, line := range strings.Split(typed.Plain(text), "\n") {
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
			return nil, fmt.Errorf("line %d: %s is not a setting: write key = value, or start a comment with #", number, typed.Quote(line))
		}
		settings = append(settings, setting{number, usualKey(line[:cut]), strings.TrimSpace(line[cut+1:])})
	}
	return settings, nil
}

func unclosed(value string) bool {
	return strings.ContainsAny(value, "[({") && !strings.ContainsAny(value, "])}")
}

// bare strips the space, quotes and closing semicolon around a value.
func bare(text string) string {
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(strings.TrimSuffix(typed.Plain(text), ";")), `"`))
}
