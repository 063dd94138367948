package docker

import (
	"fmt"
	"strings"
)

const (
	tailLines = 15
	tailWidth = 300
)

// tail keeps the end of a log.
type tail struct{ lines []string }

func (t *tail) add(line string) {
	if line = strings.TrimSpace(line); line != "" {
		t.lines = append(t.lines[max(len(t.lines)+1-tailLines, 0):], fmt.Sprintf("%.*s", tailWidth, line))
	}
}

func (t *tail) last() string {
	if len(t.lines) == 0 {
		return ""
	}
	return t.lines[len(t.lines)-1]
}

// String returns the lines indented, each after a line break.
func (t *tail) String() string {
	return strings.Join(append([]string{""}, t.lines...), "\n    ")
}
