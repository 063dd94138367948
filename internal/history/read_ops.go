package history

import "io"

// ReadOps calls each with every line of a history, in order, and stops at the
// first error. The Op is reused after the call; what it points to may be kept.
// Malformed input gives an *InputError, in which name stands for the file.
func ReadOps(r io.Reader, name string, each func(*Op) error) (warnings []string, err error) {
	s, err := newSource(r, name)
	if err != nil {
		return nil, err
	}
	p := jsonParser{cursor: cursor{names: map[string]string{}}}
	var b opBuilder
	count := 0
	err = s.eachLine(func(line []byte) (bool, error) {
		if line[0] != '{' {
			return false, nil
		}
		b = opBuilder{}
		err := p.wholeObject(line, func(name []byte, v Value) error { b.set(name, v); return nil })
		if err != nil || !b.isOp() {
			return false, err
		}
		_, err = b.finish(count, s.line)
		count++
		return true, err
	}, func() error { return each(&b.op) })
	return s.warnings, err
}
