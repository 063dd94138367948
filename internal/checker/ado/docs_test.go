package ado_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/history"
)

func TestTheManualsTracesAreValid(t *testing.T) {
	page, err := os.ReadFile("../../../docs/trace.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```json\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(examples) == 0 {
		t.Fatal("the page has no example")
	}
	for i, example := range examples {
		checks := besideQTree()
		if _, err := history.ReadTrace(strings.NewReader(example[1]), "trace.md", func(e *history.Event) error {
			checks[0].Event(e)
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		if got := checks[0].Result(true); got.Verdict != checker.Valid || len(got.Warnings) > 0 {
			t.Errorf("example %d, qtree: got %+v", i, got)
		}
		elects := strings.Contains(example[1], `"elect"`)
		if got := checks[1].Result(true); elects && got.Verdict != checker.Valid || !elects && got.Rule != checker.NoTrace {
			t.Errorf("example %d, ado: got %+v", i, got)
		}
	}
}
