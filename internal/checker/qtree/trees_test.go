package qtree_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/tracetest"
)

func sketch(trees []qtree.Tree) string {
	var words []string
	for _, tree := range trees {
		if tree.Name != "" {
			words = append(words, tree.Name+":")
		}
		for _, n := range tree.Nodes {
			place := "dead"
			if n.OnTrunk {
				place = "trunk"
			} else if n.Live {
				place = "live"
			}
			words = append(words, fmt.Sprintf("%v<%v/%s/%s", n.Round, n.Parent, n.Status, place))
		}
	}
	return strings.Join(words, " ")
}

func TestFigure2(t *testing.T) {
	c := qtree.New(qtree.Options{})
	for _, step := range [][2]string{
		{"a add 1 parent=0 value=v1", "1<0/ADDED/live"},
		{"a add 3 parent=0 value=v2", "1<0/GHOST/live 3<0/ADDED/live"},
		{"a add 2 parent=1 value=v1", "1<0/GHOST/live 2<1/GHOST/live 3<0/ADDED/live"},
		{"a commit 3", "1<0/GHOST/dead 2<1/GHOST/dead 3<0/COMMITTED/trunk"},
	} {
		tracetest.Feed(c, tracetest.Parse(t, step[0]))
		if got := sketch(c.Trees()); got != step[1] || c.Broken() {
			t.Errorf("after %s: got %s (broken %v), want %s", step[0], got, c.Broken(), step[1])
		}
	}
}

func TestTrees(t *testing.T) {
	for _, c := range []struct {
		name         string
		model        qtree.Model
		script, want string
	}{
		{
			"a ghost on the trunk", qtree.SMR, tracetest.RaftFigure8 + tracetest.RaftFigure8e,
			"[1,1]<0/COMMITTED/trunk [2,2]<[1,1]/GHOST/trunk [3,2]<[1,1]/GHOST/dead [4,3]<[2,2]/COMMITTED/trunk",
		},
		{
			"parents left out, slots in order", qtree.SingleDecree, "a add 1 tree=10 | a add 3 tree=9 | a add 1 tree=9 | a commit 1 tree=9",
			"9: 1<0/COMMITTED/trunk 3<1/ADDED/live 10: 1<0/ADDED/live",
		},
		{
			"a broken trace", qtree.SMR, "a add 2 parent=1 | a commit 3 | a add 4 parent=5 | a add 5 parent=4",
			"2<1/ADDED/dead 3<null/COMMITTED/trunk 4<5/ADDED/dead 5<4/ADDED/dead",
		},
	} {
		if got := sketch(fed(t, c.model, c.script).Trees()); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestTreesNameWhoAndWhen(t *testing.T) {
	n := fed(t, qtree.SMR, "a,b add 1 parent=0 value=config members=a,b | b commit 1 voters=a,b").Trees()[0].Nodes[0]
	if n.Reporter != "a" || n.Committer != "b" || n.AddedAt != 1 || n.CommittedAt != 3 || n.Value != "config" ||
		!slices.Equal(n.Voters, tracetest.Nodes("a,b")) || n.Config == nil {
		t.Errorf("got %+v", n)
	}
}
