package preset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// tomlSettings finds the settings in valid TOML, and spells their values as
// the parsers of typed text cannot mistake them.
func tomlSettings(text string) (settings []setting, valid bool) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(text) // as editors leave it
	var values map[string]spelling
	found, err := toml.Decode(text, &values)
	if err != nil {
		return nil, false
	}
	lines, number := strings.Split(text, "\n"), 0
	for _, key := range found.Keys() {
		// The library keeps the keys' order, but not their places.
		number += 1 + slices.IndexFunc(lines[number:], func(line string) bool {
			return strings.HasPrefix(strings.TrimLeft(line, " \t\"'["), key[0])
		})
		settings = append(settings, setting{max(number, 1), usualKey(strings.Join(key, ".")), string(values[key[0]])})
	}
	return settings, true
}

// spelling is a TOML value as text.
type spelling string

// UnmarshalTOML implements toml.Unmarshaler.
func (s *spelling) UnmarshalTOML(value any) error {
	*s = spelling(spell(value))
	return nil
}

func spell(value any) string {
	switch v := value.(type) {
	case float64:
		return strconv.FormatFloat(v, 'g', -1, 64)
	case []any:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = spell(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}
