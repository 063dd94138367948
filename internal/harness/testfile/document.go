package testfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/adochaos/adochaos/internal/history"
)

const maxFileSize = 4 << 20

func inFile(path string, err error) error {
	if e, ok := errors.AsType[*history.InputError](err); ok {
		e.File = path
	}
	return err
}

// parse returns the one document of a file.
func parse(path string) (*yaml.Node, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileSize {
		return nil, &history.InputError{Err: fmt.Errorf("it is over %d MiB", maxFileSize>>20)}
	}
	if data, err = decode(data); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	var documents []*yaml.Node
	for {
		var d yaml.Node
		switch err := decoder.Decode(&d); {
		case errors.Is(err, io.EOF) && len(documents) == 0:
			return nil, &history.InputError{Err: errors.New("it is empty")}
		case errors.Is(err, io.EOF):
			return documents[0], nil
		case err != nil:
			return nil, syntaxError(err, data)
		case d.Content[0].Tag == "!!null":
		case len(documents) > 0:
			return nil, mistake(d.Content[0], errors.New("a second document begins: a file holds one"))
		default:
			documents = append(documents, d.Content[0])
		}
	}
}

// decode returns the text as UTF-8. Without a byte-order mark, UTF-16 shows by the zero
// byte beside its first character.
func decode(data []byte) ([]byte, error) {
	var unmarked transform.Transformer = transform.Nop
	switch {
	case len(data) < 2:
	case data[0] == 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case data[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err != nil {
		return nil, &history.InputError{Err: err}
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) {
			return nil, &history.InputError{Line: i + 1, Err: errors.New("this is neither UTF-8 nor UTF-16: save the file as UTF-8")}
		}
	}
	return text, nil
}

func syntaxError(err error, data []byte) error {
	parts := regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`).FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	return &history.InputError{Line: line, Err: errors.New("this is not YAML: " + parts[2] + likelyCause(data, line))}
}

// likelyCause names the first thing near a line that often breaks YAML unseen. The parser
// blames the line of the mistake, that on which its surroundings begin, or the next key.
func likelyCause(text []byte, near int) string {
	const before, after = 3, 10
	lines := bytes.SplitN(text, []byte("\n"), near+after+1)
	for i := max(near-1-before, 0); i < min(len(lines), near+after); i++ {
		for _, c := range []struct{ pattern, cause string }{
			{`^ *\t`, "indent with spaces, not tabs"},
			{`^[^#"']*\x{a0}`, "a no-break space stands for a plain one"},
			{"^```", "remove the lines of backticks"},
			{`^[^#]*[\[,] *[^"'\s\[,]*\{\{|^[^#"']*[:-] +\{\{`, "a value with {{ in it may need quotes"},
		} {
			if regexp.MustCompile(c.pattern).Match(lines[i]) {
				return fmt.Sprintf(" (line %d: %s)", i+1, c.cause)
			}
		}
	}
	return ""
}
