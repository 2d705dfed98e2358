package array

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"unbraid/separator/internal/typed"
	"unbraid/separator/preset"
)

var (
	metresPer = map[string]float64{"m": 1, "cm": 0.01, "mm": 0.001}

	comment = regexp.MustCompile(`(#|%|//).*`)
	// What a spreadsheet writes for a failed formula, a negative number or a last row of sums.
	notPosition  = regexp.MustCompile(`#(n/a|div/0!|value!|ref!|name\?|num!)|^[^#]*\(\d*\.\d+\)|^"?(total|sum|mean|average)\b`)
	innerList    = regexp.MustCompile(`[\[(][-+0-9.eE,;\s]*[\])]`)
	nestedLists  = regexp.MustCompile(`[\[(]\s*[\[(]`)
	quotedNumber = regexp.MustCompile(`"([-+]?\d+),(\d+[^",]*)"`)
	decimalComma = regexp.MustCompile(`^[-+]?\d+,\d[^,.]*$`)
	spacedUnit   = regexp.MustCompile(`(\d) +([cm]?m)\b`)
	smallUnit    = regexp.MustCompile(`(?:^|[^a-z0-9. ]|[a-z:#] ) *(mm|cm|millimet|centimet)`)
	axisHeading  = regexp.MustCompile(`^(?:[a-z]+_)?([xyz])(?:_[a-z]+)?$`)
)

// parseLength reads a number, and the metres in its unit, or 0 if it has none.
func parseLength(text string) (length, unit float64, err error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRight(text, "cm")
	unit, known := metresPer[text[len(number):]]
	if !known {
		number = text
	}
	length, err = preset.ParseNumber(number)
	return length, unit, err
}

// table is the numbers in a file of positions.
type table struct {
	unit float64 // metres, for the numbers that name none
	axes []int   // that the headings give to the numbers, 0 for x; or nil
	rows [][]float64
}

// parsePositions reads x y z, or x y, for each microphone: typed, from a
// spreadsheet, or as a program prints a matrix.
func parsePositions(data []byte) ([]Position, error) {
	if len(data) > typed.MaxSize {
		return nil, errors.New("it is too long for a list of positions")
	}
	text := strings.ToLower(typed.Decode(data))
	blank := strings.Count(text[:len(text)-len(strings.TrimLeft(text, " \t\r\n"))], "\n")
	t := table{unit: 1}
	for i, line := range splitRows(typed.Plain(text)) {
		if err := t.read(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", blank+i+1, err)
		}
	}
	return t.positions()
}

// splitRows gives the lines, or the rows of a list of lists however it is laid out.
func splitRows(text string) []string {
	if nestedLists.MatchString(text) {
		text = innerList.ReplaceAllStringFunc(text, func(row string) string { return strings.ReplaceAll(row, "\n", " ") + "\n" })
	}
	return strings.Split(text, "\n")
}

// splitCells takes a comma for a decimal comma only where other marks set the cells apart.
func splitCells(line string) []string {
	line = spacedUnit.ReplaceAllString(quotedNumber.ReplaceAllString(line, "$1.$2"), "$1$2")
	cells := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`;:=|"[]()`, r) })
	isList := func(cell string) bool { return strings.Contains(cell, ",") && !decimalComma.MatchString(cell) }
	if len(cells) == 1 || slices.ContainsFunc(cells, isList) {
		return strings.Fields(strings.ReplaceAll(strings.Join(cells, " "), ",", " "))
	}
	return cells
}

func (t *table) read(line string) error {
	if found := notPosition.FindStringSubmatch(line); found != nil {
		return fmt.Errorf("%s is not a position: write plain numbers, and only those of microphones", typed.Quote(found[0]))
	}
	cells := splitCells(comment.ReplaceAllString(line, ""))
	// Words may stand before and after the numbers, as a microphone's name.
	isNumeric := func(cell string) bool { return strings.IndexAny(strings.TrimLeft(cell, "+-."), "0123456789") == 0 }
	numeric := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !isNumeric(cell) })
	first := slices.IndexFunc(cells, isNumeric)
	isProse := len(numeric) < 2 || first > 0 && slices.ContainsFunc(cells[first:first+len(numeric)], func(cell string) bool { return !isNumeric(cell) })
	switch {
	case isProse && len(t.rows) == 0 && first != 0 && (len(numeric) < 2 || len(cells) > 2*len(numeric)):
		t.readHeading(line)
		return nil
	case len(cells) == 0:
		return nil
	case isProse:
		return fmt.Errorf("%s is not a position: write x y z in metres, or start a comment with #", typed.Quote(strings.TrimSpace(line)))
	}
	var row []float64
	for _, cell := range cells[first : first+len(numeric)] {
		length, unit, err := parseLength(cell)
		if err != nil {
			return err
		}
		row = append(row, length*cmp.Or(unit, t.unit))
	}
	if len(t.rows) > 0 && len(row) != len(t.rows[0]) {
		return fmt.Errorf("it has %d numbers, and the first position has %d: give each microphone x y z", len(row), len(t.rows[0]))
	}
	t.rows = append(t.rows, row)
	return nil
}

// readHeading takes the unit and the order of the axes from a line above the positions.
func (t *table) readHeading(line string) {
	if found := smallUnit.FindStringSubmatch(line); found != nil {
		t.unit = metresPer[found[1][:1]+"m"]
	}
	var axes []int
	for _, word := range strings.FieldsFunc(line, func(r rune) bool { return !unicode.IsLetter(r) && r != '_' }) {
		if found := axisHeading.FindStringSubmatch(word); found != nil {
			axes = append(axes, int(found[1][0]-'x'))
		}
	}
	if sorted := slices.Sorted(slices.Values(axes)); slices.Equal(sorted, []int{0, 1, 2}) || slices.Equal(sorted, []int{0, 1}) {
		t.axes = axes
	}
}

// numbered reports whether the first column counts the rows.
func (t *table) numbered() bool {
	first := t.rows[0][0] / t.unit
	for i, row := range t.rows {
		if math.Abs(row[0]/t.unit-first-float64(i)) > 1e-9 {
			return false
		}
	}
	return first >= 0 && math.Abs(first-math.Round(first)) < 1e-9
}

func (t *table) positions() ([]Position, error) {
	if len(t.rows) < 2 {
		return nil, nil
	}
	columns := len(t.rows[0])
	named := t.axes != nil
	if !named {
		t.axes = []int{0, 1, 2}[:min(columns, 3)]
	}
	skip := columns - len(t.axes)
	switch {
	case !named && columns == 3 && t.numbered() && slices.ContainsFunc(t.rows, func(row []float64) bool { return row[1] != t.rows[0][1] }):
		return nil, errors.New("its first column could be x or the microphones' numbers: add a first line such as x y z, or mic x y")
	case skip == 0 || skip == 1 && t.numbered():
	case !named && len(t.rows) <= 3:
		return transposed(t.rows), nil
	default:
		return nil, fmt.Errorf("it has %d numbers a line: give only x y z for each microphone, in the order of their channels", columns)
	}
	var mics []Position
	for _, row := range t.rows {
		var p [3]float64
		for i, axis := range t.axes {
			p[axis] = row[skip+i]
		}
		mics = append(mics, Position{p[0], p[1], p[2]})
	}
	return mics, nil
}

// transposed reads a row for each axis, as pyroomacoustics keeps an array.
func transposed(rows [][]float64) (mics []Position) {
	rows = append(rows, make([]float64, len(rows[0])))
	for m := range rows[0] {
		mics = append(mics, Position{rows[0][m], rows[1][m], rows[2][m]})
	}
	return mics
}
