package turtle

import (
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/clusters/keys"
	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// court holds the keys of four nodes of BFTLowerBound, and judges as the first.
type court struct{ *skeptic }

func newCourt() court {
	tower := Stack{Turtles: []Turtle{BFTLowerBound()}, Byzantine: true}.Tower(node.Spec{Members: node.First(4)})
	genuine := func(b bft.Batch) bool { return !strings.Contains(spell(b), "!") }
	return court{&skeptic{tower: tower, notary: notaryOf(1), genuine: genuine}}
}

func notaryOf(id node.ID) *bft.Notary { return bft.NewNotary(id, node.First(4), keys.Simulated(id)) }

func signed(id node.ID, p Place, c Chain, grounds *Outcome) Note {
	return Note{Place: p, Chain: c, Grounds: grounds, Seal: Sign(notaryOf(id), p, c)}
}

// inputs returns the outcome of turtle 1's first step, in which n1, n2 and so on send these.
func (c court) inputs(words ...string) *Outcome {
	var quorum []Counted
	for i, w := range words {
		quorum = append(quorum, Counted{signed(node.ID(i+1), Place{1, 0}, Chain{Tail: word(w)}, &Outcome{}), word(w)})
	}
	return c.tower.Conclude(Mark{}, quorum)
}

// echoes is inputs for the second step. Each x has the grounds that it would need.
func (c court) echoes(words ...string) *Outcome {
	var quorum []Counted
	for i, w := range words {
		quorum = append(quorum, Counted{signed(node.ID(i+1), Place{1, 1}, Chain{Tail: word(w)}, c.inputs(w, w, w)), word(w)})
	}
	return c.tower.Conclude(Mark{}, quorum)
}

func TestOnlyTrueEvidencePasses(t *testing.T) {
	c := newCourt()
	if o := c.echoes("ab", "a", "abc"); c.outcome(o) != "" || o.D != (Mark{}).After(word("a")) || spell(o.U) != "bc" {
		t.Fatalf("the output %+v has the flaw %q", o, c.outcome(o))
	}
	for name, spoil := range map[string]func(*Outcome){
		"one signer too few":      func(o *Outcome) { o.Evidence = o.Evidence[1:] },
		"one signer twice":        func(o *Outcome) { o.Evidence[0] = o.Evidence[1] },
		"another's name":          func(o *Outcome) { o.Evidence[0].Seal.Signer = 4 },
		"a changed chain":         func(o *Outcome) { o.Evidence[0].Tail = nil },
		"another turtle":          func(o *Outcome) { o.Turtle++ },
		"another step":            func(o *Outcome) { *o = *c.inputs("a", "a", "a"); o.Step = 1 },
		"a longer d":              func(o *Outcome) { o.D, o.U = o.D.After(o.U[:1]), o.U[1:] },
		"a shorter u":             func(o *Outcome) { o.U, o.Basis = o.U[:1], c.inputs("ab", "ab", "ab") },
		"chains that disagree":    func(o *Outcome) { *o = *c.echoes("ax", "a", "abc") },
		"no basis":                func(o *Outcome) { o.Basis = nil },
		"a false basis":           func(o *Outcome) { o.Basis.Evidence = o.Basis.Evidence[1:] },
		"a basis of another step": func(o *Outcome) { o.Basis = c.echoes("abc", "abc", "abc") },
		"a needless basis":        func(o *Outcome) { *o = *c.echoes("a", "a", "a"); o.Basis = &Outcome{} },
		"an endless chain":        func(o *Outcome) { *o = *c.echoes("", "", strings.Repeat("a", maxTail+1)) },
		"a start that is not empty": func(o *Outcome) {
			*o = Outcome{U: word("a")}
		},
	} {
		o := c.echoes("ab", "a", "abc")
		if spoil(o); c.outcome(o) != badEvidence {
			t.Errorf("evidence with %s passes", name)
		}
	}
}

// The evidence of section 9.5 is a quorum of signed chains that agree. This is such a
// quorum, and yet no input has its u as a prefix, which BFT-Turtle-Validity forbids.
func TestALiarCannotLengthenUByItsOwnSignature(t *testing.T) {
	c := newCourt()
	x := c.inputs("a", "a", "a")
	var quorum []Counted
	for i, w := range []string{"a", "a", "a!"} {
		quorum = append(quorum, Counted{signed(node.ID(i+1), Place{1, 1}, Chain{Tail: word(w)}, x), word(w)})
	}
	o := c.tower.Conclude(Mark{}, quorum)
	if _, agree := c.tower.apply(o.Place, []bft.Batch{word("a"), word("a"), word("a!")}); !agree || spell(o.U) != "!" || c.outcome(o) != badEvidence {
		t.Errorf("the output %+v has the flaw %q", o, c.outcome(o))
	}
}

func TestANoteMustFollowFromItsGrounds(t *testing.T) {
	c := newCourt()
	x, output := c.inputs("ab", "ab", "abc"), c.echoes("a", "a", "ab")
	input := func(tail string) Note { return signed(2, Place{2, 0}, Chain{output.D, word(tail)}, output) }
	moved := input("bc")
	moved.Chain.Tail = slices.Concat(moved.Chain.Tail, word("d"))
	for name, want := range map[string]struct {
		note Note
		flaw bft.Flaw
	}{
		"an input that extends u":   {input("bc"), ""},
		"one that extends only d":   {input("c"), unfounded},
		"one on another base":       {signed(2, Place{2, 0}, Chain{Tail: word("b")}, output), unfounded},
		"one that no client signed": {input("b!"), forgedCommand},
		"one that is too long":      {input(strings.Repeat("b", maxTail+1)), illFormed},
		"one that was changed":      {moved, bft.BadSignature},
		"another node's":            {signed(3, Place{2, 0}, output.upper(), output), bft.BadSignature},
		"the x of its inputs":       {signed(2, Place{1, 1}, Chain{Tail: word("ab")}, x), ""},
		"a longer x":                {signed(2, Place{1, 1}, Chain{Tail: word("abc")}, x), unfounded},
	} {
		if got := c.note(2, &want.note); got != want.flaw {
			t.Errorf("%s has the flaw %q, want %q", name, got, want.flaw)
		}
	}
}
