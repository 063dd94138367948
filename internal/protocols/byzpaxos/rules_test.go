package byzpaxos

import (
	"fmt"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// told returns a 1b for ballot 9 about slot 1. Its steps read as in "vote 2 x, 2av 2 x".
func told(sender node.ID, steps string) *OneB {
	var p Past
	for step := range strings.SplitSeq(steps, ",") {
		var (
			verb, text string
			b          Ballot
		)
		switch _, _ = fmt.Sscan(step, &verb, &b, &text); verb {
		case "vote":
			p.Vote = Stance{b, named(text)}
		case "2av":
			p.endorse(Stance{b, named(text)})
		}
	}
	return &OneB{Pledge: Pledge{Sender: sender, Ballot: 9, Pasts: []Past{p}}}
}

func named(text string) bft.Batch { return bft.Batch{{Command: smr.Command(text)}} }

func TestWhichValuesAreSafe(t *testing.T) {
	plain, byzantized := pconRules(node.First(3)), bpconRules(node.First(4), relay{})
	for _, c := range []struct {
		name  string
		rules *rules
		known []*OneB
		// safe lists those of x, y and z that are, and chosen is the leader's if not all are.
		safe, chosen string
	}{
		{"P3a", plain, []*OneB{told(1, ""), told(2, ""), told(3, "vote 1 x")}, "xyz", ""},
		{"P3c", plain, []*OneB{told(1, "vote 1 x"), told(2, "vote 2 y")}, "y", "y"},
		{"no quorum", plain, []*OneB{told(1, "")}, "", ""},
		{"BP3a ignores 2av messages", byzantized, []*OneB{told(1, "2av 1 x"), told(2, "2av 1 x"), told(3, "")}, "xyz", ""},
		{"BP3c", byzantized, []*OneB{told(1, "2av 1 x, vote 1 x"), told(2, "2av 1 x"), told(3, "")}, "x", "x"},
		{"(b') takes a later 2av", byzantized, []*OneB{told(1, "2av 1 x, vote 1 x"), told(2, "2av 4 x"), told(3, "")}, "x", "x"},
		{"(b') takes no earlier 2av", byzantized, []*OneB{told(1, "2av 4 x, vote 4 x"), told(2, "2av 1 x"), told(3, "")}, "", ""},
		{"a vote against it in the same ballot", byzantized, []*OneB{told(1, "vote 1 y"), told(2, "2av 1 x"), told(3, "2av 1 x")}, "", ""},
		{"one word for a value", byzantized, []*OneB{told(1, "2av 1 x, vote 1 x"), told(2, "2av 1 x"), told(4, "2av 8 y, vote 8 y")}, "", ""},
		{"a fourth 1b outweighs a liar", byzantized, []*OneB{
			told(1, "2av 1 x, vote 1 x"), told(2, "2av 1 x"), told(3, ""), told(4, "2av 8 y, vote 8 y"),
		}, "x", "x"},
		{"a liar's two messages count once", byzantized, []*OneB{
			told(1, "2av 1 x, vote 1 x"), told(2, "2av 1 x, vote 1 x"), told(4, "2av 7 y"), told(4, "2av 8 y"),
		}, "x", "x"},
		{"section 7: a value that nobody voted for", byzantized, []*OneB{
			told(1, "2av 1 x, vote 1 x"), told(2, "2av 2 y"), told(3, "2av 2 y"),
		}, "y", "y"},
		{"silence below a checkpoint is no denial", byzantized, []*OneB{
			told(1, ""), told(2, ""), {Pledge: Pledge{Sender: 3, Ballot: 9, Base: 1}},
		}, "", ""},
	} {
		var safe, chosen string
		for _, text := range []string{"x", "y", "z"} {
			if c.rules.safe(c.known, 1, named(text)) {
				safe += text
			}
		}
		if best := c.rules.safest(c.known, 1); best.Ballot > 0 && !c.rules.allSafe(c.known, 1) {
			chosen = best.Value.Value()
		}
		if safe != c.safe || chosen != c.chosen {
			t.Errorf("%s: %q are safe and %q is chosen, want %q and %q", c.name, safe, chosen, c.safe, c.chosen)
		}
	}
}
