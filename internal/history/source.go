package history

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The limits of every reader.
const (
	// maxRecordBytes bounds a line, or one operation of a list that is not
	// broken into lines.
	maxRecordBytes = 64 << 20
	// maxDepth bounds how deeply lists and maps nest.
	maxDepth = 200
	// maxRecordValues bounds the numbers, strings and lists in one record.
	maxRecordValues = 2_000_000
)

const (
	byteOrderMark = "\xef\xbb\xbf"
	// padding is what a crashed file system, or DOS, puts at the end of a file.
	padding = "\x00\x1a"
)

// source is a window that slides over a file's text. Compression, encodings
// and line endings end here: every reader sees UTF-8 with lines that end in LF.
type source struct {
	name string
	r    io.Reader
	buf  []byte
	// buf[pos:] has not been consumed, and begins on this line.
	pos, line int
	eof       bool
	warnings  []string
}

func newSource(r io.Reader, name string) (*source, error) {
	s := &source{name: name, line: 1, buf: make([]byte, 0, 64<<10)}
	text, head, err := peek(r)
	if err == nil && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		if r, err = gzip.NewReader(text); err == nil {
			text, head, err = peek(r)
		}
	}
	if err != nil {
		return nil, s.readError(err)
	}
	if advice := otherFormat(string(head)); advice != "" {
		return nil, s.errorAt(0, errors.New(advice))
	}
	s.r = decode(text, head)
	return s, s.more()
}

func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(8)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return buffered, head, err
}

// otherFormat says what to do with a file that opens like one that is not text.
// Scraps of such a file could pass for lines.
func otherFormat(head string) (advice string) {
	for _, f := range [...]struct{ magic, name string }{
		{"PK\x03\x04", "zip"}, {"\x28\xb5\x2f\xfd", "zstd"}, {"\xfd7zXZ", "xz"}, {"BZh", "bzip2"},
	} {
		if strings.HasPrefix(head, f.magic) {
			return "it is compressed with " + f.name + ": unpack it first, since only gzip is read"
		}
	}
	if strings.HasPrefix(head, "JEPSEN\x00") {
		return "it is Jepsen's binary store: use the history.edn beside it"
	}
	return ""
}

// decode picks the encoding by its byte-order mark or, without one, by the
// zero byte that UTF-16 puts beside an ASCII character.
func decode(r io.Reader, head []byte) io.Reader {
	switch h := string(head[:min(len(head), 4)]); {
	case len(h) < 2:
		return r
	case h == "\xff\xfe\x00\x00", h == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(r)
	case h[:2] == "\xff\xfe", h[0] != 0 && h[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
	case h[:2] == "\xfe\xff", h[0] == 0 && h[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(r)
	}
	return r
}

func (s *source) rest() []byte { return s.buf[s.pos:] }

func (s *source) advance(n int) {
	s.line += bytes.Count(s.buf[s.pos:s.pos+n], []byte("\n"))
	s.pos += n
}

// more lengthens rest, or sets eof. It moves the text, so earlier slices of the
// window are void.
func (s *source) more() error {
	kept := s.rest()
	if len(kept) >= maxRecordBytes {
		return s.errorAt(s.line, fmt.Errorf("the line or record is longer than the limit of %d MiB", maxRecordBytes>>20))
	}
	if len(kept) > cap(s.buf)/2 {
		s.buf = make([]byte, 0, min(4*cap(s.buf), maxRecordBytes))
	}
	s.buf, s.pos = append(s.buf[:0], kept...), 0
	for len(s.buf) < cap(s.buf) && !s.eof {
		n, err := s.r.Read(s.buf[len(s.buf):cap(s.buf)])
		s.buf = s.buf[:len(s.buf)+n]
		s.eof = err != nil
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			s.warnings = append(s.warnings, s.name+": the compressed data is cut off; what it holds was read")
		case err != nil && !errors.Is(err, io.EOF):
			return s.readError(err)
		}
	}
	s.mendCarriageReturns(max(len(kept)-1, 0))
	return nil
}

// mendCarriageReturns turns a CR that ends a line by itself into LF. The CR of
// CRLF stays, as white space.
func (s *source) mendCarriageReturns(from int) {
	for text := s.buf[from:]; ; {
		i := bytes.IndexByte(text, '\r')
		if i < 0 || i == len(text)-1 && !s.eof {
			return
		}
		if i == len(text)-1 || text[i+1] != '\n' {
			text[i] = '\n'
		}
		text = text[i+1:]
	}
}

// peekLine returns the rest of the current line with its LF, if it has one. It
// is empty at the end of the file.
func (s *source) peekLine() ([]byte, error) {
	for {
		text := s.rest()
		if i := bytes.IndexByte(text, '\n'); i >= 0 {
			return text[:i+1], nil
		}
		if s.eof {
			return text, nil
		}
		if err := s.more(); err != nil {
			return nil, err
		}
	}
}

// eachLine parses every line that is not blank, and calls emit for those that
// hold a record. A last line that stops short is a warning, because that is
// what a killed writer leaves.
func (s *source) eachLine(parse func(line []byte) (found bool, err error), emit func() error) error {
	for {
		raw, err := s.peekLine()
		if err != nil || len(raw) == 0 {
			return err
		}
		if line := trimLine(raw); len(line) > 0 {
			found, err := parse(line)
			switch {
			case errors.Is(err, errShort) && raw[len(raw)-1] != '\n':
				s.warnCutOff()
			case errors.Is(err, errShort):
				return s.errorAt(s.line, fmt.Errorf("%w: each line holds one whole JSON object", err))
			case err != nil:
				return s.errorAt(s.line, err)
			case found:
				if err := emit(); err != nil {
					return s.place(err, s.line)
				}
			}
		}
		s.advance(len(raw))
	}
}

// colour matches what a log that was saved from a terminal has around its words.
var colour = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// trimLine removes white space, colours, the byte-order mark of a file that was
// joined to another, and padding.
func trimLine(line []byte) []byte {
	if bytes.IndexByte(line, '\x1b') >= 0 {
		line = colour.ReplaceAll(line, nil)
	}
	return bytes.TrimSpace(bytes.TrimRight(bytes.TrimPrefix(line, []byte(byteOrderMark)), padding))
}

func (s *source) warnCutOff() {
	s.warnings = append(s.warnings, fmt.Sprintf("%s: line %d is cut off and was left out", s.name, s.line))
}

func (s *source) errorAt(line int, err error) error {
	return &InputError{File: s.name, Line: line, Err: err}
}

// place adds the file and line to a callback's InputError that lacks them.
func (s *source) place(err error, line int) error {
	if bad, ok := errors.AsType[*InputError](err); ok && bad.File == "" {
		bad.File = s.name
		if bad.Line == 0 {
			bad.Line = line
		}
	}
	return err
}

func (s *source) readError(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	if corrupt || errors.Is(err, gzip.ErrHeader) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, io.ErrUnexpectedEOF) {
		return s.errorAt(0, fmt.Errorf("the compressed data is damaged: %w", err))
	}
	return fmt.Errorf("reading %s: %w", s.name, err)
}
