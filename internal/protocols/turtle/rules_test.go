package turtle

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/bft"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// word returns the chain that has a command for each letter.
func word(letters string) (b bft.Batch) {
	for _, letter := range letters {
		b = append(b, bft.Order{Command: smr.Command(letter)})
	}
	return b
}

func spell(b bft.Batch) string {
	var s strings.Builder
	for _, o := range b {
		s.WriteString(string(o.Command))
	}
	return s.String()
}

// randomChains returns one for each ID up to n. Most letters are alike, so that they share much.
func randomChains(r *rand.Rand, n int) []bft.Batch {
	chains := make([]bft.Batch, n+1)
	for i := range chains {
		for range r.IntN(5) {
			chains[i] = append(chains[i], word("aaab")[r.IntN(4)])
		}
	}
	return chains
}

func allQuorums(q Quorums) (all []node.Set) {
	for s := node.Set(0); s <= node.First(q.Nodes); s += 2 {
		if s.Len() == q.Size {
			all = append(all, s)
		}
	}
	return all
}

func chainsOf(chains []bft.Batch, s node.Set) (picked []bft.Batch) {
	for id := range s.All() {
		picked = append(picked, chains[id])
	}
	return picked
}

// The paper takes the longest meet over the intersections of the node's quorum with
// every other (section 7.1), or with every two others (lemma 9.6).
func TestCountingGivesTheUOfThePapersEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		turtle Turtle
		others int
		sizes  []int
	}{{OneStep(), 1, []int{4, 5, 7, 10}}, {BFTOneStep(), 2, []int{6, 7, 11}}} {
		for _, n := range c.sizes {
			q := Quorums{n, n - c.turtle.faults(n)}
			quorums := allQuorums(q)
			for range 50 {
				chains, own := randomChains(r, n), quorums[r.IntN(len(quorums))]
				meetings := []node.Set{own}
				for range c.others {
					for _, s := range meetings {
						for _, other := range quorums {
							meetings = append(meetings, s&other)
						}
					}
					slices.Sort(meetings)
					meetings = slices.Compact(meetings)
				}
				var want bft.Batch
				for _, s := range meetings {
					if x := meet(chainsOf(chains, s)); len(x) > len(want) {
						want = x
					}
				}
				if got, _ := c.turtle.Steps[0](q, chainsOf(chains, own)); spell(got) != spell(want) {
					t.Fatalf("of %v among %d nodes, u is %q, want %q", chainsOf(chains, own), n, spell(got), spell(want))
				}
			}
		}
	}
}

// Section 9.4 does not list a change to the rule for u, and yet needs one. Of six nodes,
// n1 to n4 propose a, n5 proposes b, and n6 tells each what it likes.
func TestTheCrashRuleForUFailsUnderALiar(t *testing.T) {
	a, b := word("a"), word("b")
	decides, hears := []bft.Batch{a, a, a, a, a}, []bft.Batch{a, a, a, b, b}
	crashU, _ := OneStep().Steps[0](Quorums{6, 5}, hears)
	bftU, _ := BFTOneStep().Steps[0](Quorums{6, 5}, hears)
	if d := meet(decides); isPrefix(d, crashU) || !isPrefix(d, bftU) {
		t.Errorf("one node decides %q, and another's u is %q by the crash rule and %q by the Byzantine one", spell(d), spell(crashU), spell(bftU))
	}
}

func TestAChainIsReadFromAnotherBase(t *testing.T) {
	cut := func(omitted, tail string) Chain { return Chain{Mark{}.After(word(omitted)), word(tail)} }
	known := cut("ab", "cd")
	for _, c := range []struct {
		chain Chain
		want  string
		ok    bool
	}{
		{cut("ab", "x"), "x", true},
		{cut("", "abx"), "x", true},
		{cut("a", "b"), "", true},
		{cut("abcd", "x"), "cdx", true},
		{cut("a", ""), "", false},
		{cut("a", "xy"), "", false},
		{cut("xb", "c"), "", false},
		{cut("abx", "y"), "", false},
		{cut("abcde", ""), "", false},
	} {
		if got, ok := c.chain.Beyond(known); ok != c.ok || ok && spell(got) != c.want {
			t.Errorf("%d commands and then %q: got %q %v, want %q %v", c.chain.Base.Length, spell(c.chain.Tail), spell(got), ok, c.want, c.ok)
		}
	}
	if (Mark{}).After(bft.Batch{{Command: "ab", Signature: "c"}}) == (Mark{}).After(bft.Batch{{Command: "a", Signature: "bc"}}) {
		t.Error("a mark does not tell a command from its signature")
	}
}

func TestANodeKnowsWhenAMarkIsOffItsDecidedChain(t *testing.T) {
	mark := func(letters string) Mark { return Mark{}.After(word(letters)) }
	log := decided{tip: mark("abcd"), recent: Chain{mark("ab"), word("cd")}}
	// Of the first command it knows nothing any more.
	for letters, want := range map[string]bool{"abcd": false, "abc": false, "ab": false, "x": false, "abcx": true, "abx": true, "xb": true} {
		if got := log.contradicts(mark(letters)); got != want {
			t.Errorf("abcd contradicts %s: got %v", letters, got)
		}
	}
}
