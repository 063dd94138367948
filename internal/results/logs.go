package results

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/history"
)

const (
	logSuffix = ".log"
	// maxLogName keeps an escaped node name within every file system's limit.
	maxLogName = 120
)

// LogLine is a line that a node printed.
type LogLine struct {
	Node history.Node
	Time time.Duration
	Text string
}

// logName escapes a node's name so that it cannot leave logs/, nor meet another
// name on a file system that ignores case.
func logName(node history.Node) string {
	var name []byte
	for i, c := range []byte(node) {
		if 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || c == '_' || i > 0 && (c == '-' || c == '.') {
			name = append(name, c)
		} else {
			name = fmt.Appendf(name, "%%%02X", c)
		}
	}
	if len(name) == 0 || len(name) > maxLogName {
		sum := sha256.Sum256([]byte(node))
		name = fmt.Appendf(name[:min(len(name), maxLogName)], "~%x", sum[:8])
	}
	return string(name) + logSuffix
}

// appendLog stamps every line of text, so that no text can pass for a stamp.
func appendLog(b []byte, at time.Duration, text string) []byte {
	micros := max(at, 0).Microseconds()
	for line := range strings.SplitSeq(strings.TrimSuffix(text, "\n"), "\n") {
		b = fmt.Appendf(b, "%d.%06d %s\n", micros/1e6, micros%1e6, strings.TrimSuffix(line, "\r"))
	}
	return b
}

// ReadLogs calls each for every line in a run's logs/, a node at a time. A line
// without a time stamp gets the time of the one before it.
func ReadLogs(dir string, each func(LogLine)) error {
	logs := filepath.Join(dir, LogsDir)
	entries, err := os.ReadDir(logs)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return readError(logs, err)
	}
	for _, entry := range entries {
		name, isLog := strings.CutSuffix(entry.Name(), logSuffix)
		// A link could pull a file from elsewhere into a report that gets shared.
		if !isLog || !entry.Type().IsRegular() {
			continue
		}
		if unescaped, err := url.PathUnescape(name); err == nil {
			name = unescaped
		}
		path := filepath.Join(logs, entry.Name())
		if err := readLog(path, history.Node(name), each); err != nil {
			return readError(path, err)
		}
	}
	return nil
}

func readLog(path string, node history.Node, each func(LogLine)) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	line := LogLine{Node: node}
	for lines := bufio.NewReader(file); ; {
		text, err := lines.ReadString('\n')
		if text != "" {
			line.Text = strings.TrimSuffix(text, "\n")
			stamp, rest, _ := strings.Cut(line.Text, " ")
			if at, err := time.ParseDuration(stamp + "s"); err == nil {
				line.Time, line.Text = at, rest
			}
			each(line)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}
