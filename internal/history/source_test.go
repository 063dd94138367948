package history

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func zipped(data []byte) []byte {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.NoCompression)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

func inUTF16(order binary.AppendByteOrder, text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func encodings() map[string]func(string) []byte {
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	return map[string]func(string) []byte{
		"plain":               func(s string) []byte { return []byte(s) },
		"byte-order mark":     func(s string) []byte { return []byte(byteOrderMark + s) },
		"CRLF":                func(s string) []byte { return []byte(crlf(s)) },
		"CR":                  func(s string) []byte { return []byte(strings.ReplaceAll(s, "\n", "\r")) },
		"blank lines":         func(s string) []byte { return []byte("\n" + strings.ReplaceAll(s, "\n", "\n \n")) },
		"PowerShell's UTF-16": func(s string) []byte { return inUTF16(binary.LittleEndian, "\ufeff"+crlf(s)) },
		"big-endian UTF-16":   func(s string) []byte { return inUTF16(binary.BigEndian, "\ufeff"+s) },
		"unmarked UTF-16":     func(s string) []byte { return inUTF16(binary.LittleEndian, s) },
		"gzip":                func(s string) []byte { return zipped([]byte(s)) },
		"gzip of UTF-16":      func(s string) []byte { return zipped(inUTF16(binary.LittleEndian, "\ufeff"+s)) },
		"two gzip members":    func(s string) []byte { return append(zipped([]byte(s[:9])), zipped([]byte(s[9:]))...) },
	}
}

func countEvents(r io.Reader) (events int, warnings []string, err error) {
	warnings, err = ReadTrace(r, "t", func(*Event) error { events++; return nil })
	return events, warnings, err
}

func TestTraceInEveryEncoding(t *testing.T) {
	for name, encode := range encodings() {
		data := encode(addLine + "\n" + TracePrefix + addLine + "\n")
		if events, warnings, err := countEvents(iotest.OneByteReader(bytes.NewReader(data))); events != 2 || warnings != nil || err != nil {
			t.Errorf("%s: read %d events, %q and %v", name, events, warnings, err)
		}
	}
}

// endless is a line that never ends.
type endless struct{ read int }

func (e *endless) Read(p []byte) (int, error) {
	e.read += copy(p, bytes.Repeat([]byte("x"), len(p)))
	return len(p), nil
}

func TestBothReadersRefuseWhatCannotBeRead(t *testing.T) {
	for name, c := range map[string]struct {
		line string
		read func(io.Reader) (int, []string, error)
	}{
		"trace": {addLine + "\n", countEvents},
		"history": {asJSON[:strings.Index(asJSON, "\n")+1], func(r io.Reader) (int, []string, error) {
			ops, warnings, err := readAll(r)
			return len(ops), warnings, err
		}},
	} {
		t.Run(name, func(t *testing.T) {
			var line endless
			_, warnings, err := c.read(io.MultiReader(strings.NewReader(c.line+`{"value":"`), &line))
			expectOutcome(t, warnings, err, "", "line 2: the line or record is longer than the limit of 64 MiB")
			if line.read > maxRecordBytes+1<<20 {
				t.Errorf("read %d bytes before refusing", line.read)
			}

			data := zipped([]byte(strings.Repeat(c.line, 10)))
			records, warnings, err := c.read(bytes.NewReader(data[:len(data)/2-20]))
			if expectOutcome(t, warnings, err, "the compressed data is cut off", ""); records != 4 {
				t.Errorf("read %d records from the first half", records)
			}
			data[len(data)/2]++
			_, warnings, err = c.read(bytes.NewReader(data))
			expectOutcome(t, warnings, err, "", "the compressed data is damaged")

			for magic, format := range map[string]string{"PK\x03\x04": "zip", "\x28\xb5\x2f\xfd": "zstd", "\xfd7zXZ": "xz", "BZh9": "bzip2", "JEPSEN\x00": "Jepsen's binary"} {
				_, warnings, err = c.read(strings.NewReader(magic + "\n" + c.line))
				expectOutcome(t, warnings, err, "", format)
			}

			_, _, err = c.read(io.MultiReader(strings.NewReader(c.line), iotest.ErrReader(io.ErrClosedPipe)))
			if _, bad := errors.AsType[*InputError](err); bad || !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("a failed read gives %v", err)
			}
		})
	}
}
