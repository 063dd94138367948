package turtle_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func TestTheManualsTraceIsValid(t *testing.T) {
	page, err := os.ReadFile("../../../docs/trace.md")
	if err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile("(?s)### Turtles.*?```json\n(.*?)```").FindSubmatch(page)
	if example == nil {
		t.Fatal("the page has no example of turtles")
	}
	check := crashForm()
	if _, err := history.ReadTrace(strings.NewReader(string(example[1])), "trace.md", func(e *history.Event) error {
		check.Event(e)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	if got := check.Result(true); got.Verdict != checker.Valid {
		t.Errorf("got %+v", got)
	}
}
