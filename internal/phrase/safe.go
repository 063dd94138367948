// Package phrase puts the records of a run into words, the same ones for the
// terminal, JUnit and HTML. Values, names, errors and logs come from the system
// under test, so whatever could steer a terminal, reorder text or break XML is
// shown as an escape. Quoting for HTML or XML is left to their encoders.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns s with all that is not printable, line breaks included, spelled
// out as Go escapes. Doing it twice changes nothing.
func Line(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case unicode.IsGraphic(r):
			b.WriteRune(r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
		s = s[size:]
	}
	return b.String()
}

// Text is Line for paragraphs: it keeps line breaks and turns tabs to spaces.
func Text(s string) string {
	lines := strings.Split(strings.ReplaceAll(s, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

// Clip returns Line(s), cut to at most limit characters with an ellipsis.
func Clip(s string, limit int) string {
	// What follows these bytes would be cut anyway, and s may be huge.
	s = Line(s[:min(len(s), (limit+2)*utf8.UTFMax)])
	if utf8.RuneCountInString(s) <= limit {
		return s
	}
	return string([]rune(s)[:max(limit-1, 0)]) + "…"
}
