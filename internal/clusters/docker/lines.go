package docker

import "bytes"

// maxLine is where a line of output is cut off.
const maxLine = 32 << 20

// lineWriter hands each whole line written to it, without its end, to a function
// that does not keep it.
type lineWriter struct {
	each func(line []byte)
	// partial is the start of a line whose end has not come.
	partial []byte
}

func (w *lineWriter) Write(data []byte) (int, error) {
	for line := range bytes.Lines(data) {
		line, whole := bytes.CutSuffix(line, []byte("\n"))
		w.partial = append(w.partial, line[:min(len(line), maxLine-len(w.partial))]...)
		if whole {
			w.each(w.partial)
			w.partial = w.partial[:0]
		}
	}
	return len(data), nil
}
