package ffmpeg

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

const mostLogBytes, mostLogLines = 8 << 10, 2

// log keeps the start of a program's standard error, where the cause is.
type log struct {
	url  string
	mu   sync.Mutex
	text []byte
}

func (l *log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text = append(l.text, p[:min(len(p), mostLogBytes-len(l.text))]...)
	return len(p), nil
}

// origin is a prefix such as "[mp3 @ 0x55d0c8]".
var origin = regexp.MustCompile(`\[[^]]* @ [0-9a-fA-Fx]+\] *`)

// String is the first distinct messages, on one line.
func (l *log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var lines []string
	for line := range strings.Lines(strings.ReplaceAll(string(l.text), l.url+": ", "")) {
		line = strings.Join(strings.FieldsFunc(origin.ReplaceAllString(line, ""), func(r rune) bool { return r == ' ' || unicode.IsControl(r) }), " ")
		if line != "" && len(lines) < mostLogLines && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "; ")
}

// failure explains how the program ended; nil stays nil.
func (l *log) failure(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("ffmpeg failed: %s", cmp.Or(l.String(), err.Error())))
}
