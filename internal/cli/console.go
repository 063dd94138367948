package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/terminal"
	"github.com/adochaos/adochaos/internal/systems"
)

// How often the progress line changes on a terminal, and how often one is added elsewhere.
const (
	liveEvery  = 100 * time.Millisecond
	plainEvery = 5 * time.Second
)

// console sends results to standard output and all else to standard error.
type console struct {
	// catalog holds the systems that this program has.
	catalog *systems.Catalog
	json    bool
	// code is the exit code, unless the command fails.
	code int

	mu sync.Mutex
	// columns is the width of standard error, or 0 if that is no terminal.
	columns int
	showing bool
	shown   time.Time
}

func newConsole(catalog *systems.Catalog) *console {
	return &console{catalog: catalog, columns: columns(os.Stderr), shown: time.Now()}
}

func columns(f *os.File) int {
	width, _, err := term.GetSize(int(f.Fd()))
	if err != nil || os.Getenv("TERM") == "dumb" {
		return 0
	}
	return width
}

func (c *console) jsonFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as JSON")
}

// notice prints a line that stays.
func (c *console) notice(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	fmt.Fprintln(os.Stderr, line)
}

func (c *console) warn(warnings []string) {
	for _, w := range warnings {
		c.notice("Warning: " + phrase.Line(w))
	}
}

// progress shows a line if one is due, and only then asks for its text.
func (c *console) progress(line func() string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch since := time.Since(c.shown); {
	case c.columns > 0 && since >= liveEvery:
		fmt.Fprint(os.Stderr, "\r\x1b[K"+phrase.Clip(line(), max(c.columns-2, 10)))
		c.showing, c.shown = true, time.Now()
	case since >= plainEvery:
		fmt.Fprintln(os.Stderr, line())
		c.shown = time.Now()
	}
}

func (c *console) erase() {
	if c.showing {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		c.showing = false
	}
}

func (c *console) fail(err error) int {
	c.notice("adochaos: " + phrase.Text(err.Error()))
	return errorCode(err)
}

// show prints a result: value under --json, and else whatever text writes.
func show[T any](c *console, value T, text func(terminal.Options) error) error {
	c.mu.Lock()
	c.erase()
	c.mu.Unlock()
	if c.json {
		out := json.NewEncoder(os.Stdout)
		out.SetIndent("", "  ")
		return unlessUnread(out.Encode(value))
	}
	width := columns(os.Stdout)
	return unlessUnread(text(terminal.Options{Color: width > 0 && os.Getenv("NO_COLOR") == "", Width: min(width, 120)}))
}

// unlessUnread drops the error of writing to a pipe whose reader has had enough.
func unlessUnread(err error) error {
	if errors.Is(err, syscall.EPIPE) {
		return nil
	}
	return err
}

// showRun prints a run and makes its verdict the exit code.
func (c *console) showRun(s *results.Summary) error {
	c.code = verdictCode(s.Verdict)
	return show(c, s, func(o terminal.Options) error { return terminal.Summary(os.Stdout, s, o) })
}
