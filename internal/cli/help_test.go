package cli

import (
	"strings"
	"testing"
)

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	for i, cmd := range commands(newConsole(nil)) {
		if cmd.Example == "" && !cmd.Hidden {
			t.Errorf("%s has no example", cmd.Name())
		}
		for line := range strings.Lines(cmd.Example) {
			line, _, _ = strings.Cut(line, ">")
			fresh, words := commands(newConsole(nil))[i], strings.Fields(line)
			if err := fresh.ParseFlags(words[2:]); err != nil || words[1] != cmd.Name() || fresh.ValidateArgs(fresh.Flags().Args()) != nil {
				t.Errorf("%q does not fit %s: %v", line, cmd.UseLine(), err)
			}
		}
	}
}
