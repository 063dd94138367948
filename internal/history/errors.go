package history

import (
	"errors"
	"fmt"
	"unicode/utf8"
)

// InputError says that a history or a trace is malformed, and where. It is the
// input's fault, unlike a failure to read it.
type InputError struct {
	// File and Line are empty and 0 where they are not known.
	File string
	Line int
	Err  error
}

func (e *InputError) Error() string {
	switch {
	case e.File != "" && e.Line > 0:
		return fmt.Sprintf("%s: line %d: %v", e.File, e.Line, e.Err)
	case e.File != "":
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	case e.Line > 0:
		return fmt.Sprintf("line %d: %v", e.Line, e.Err)
	}
	return e.Err.Error()
}

func (e *InputError) Unwrap() error { return e.Err }

// errShort says that the text ran out inside a record. More text may mend it.
var errShort = errors.New("the record ends too early")

// excerpt shortens text for a message.
func excerpt[T string | []byte](text T) string {
	end := 60
	if len(text) <= end {
		return string(text)
	}
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return string(text[:end]) + "…"
}
