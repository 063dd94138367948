package filecheck

import (
	"fmt"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// suspects compares the nodes that were said to be Byzantine with what a trace shows,
// because a name that is mistyped or left out makes for a false alarm.
type suspects struct {
	named []history.Node
	// unseen are named and have not occurred. unnamed have lied and are not named.
	unseen, unnamed []history.Node
}

// maxUnnamed is more than a warning has room for.
const maxUnnamed = 32

func newSuspects(named []history.Node) *suspects {
	return &suspects{named: named, unseen: slices.Clone(named)}
}

func (s *suspects) take(e *history.Event) {
	s.unseen = slices.DeleteFunc(s.unseen, func(n history.Node) bool {
		return n == e.Node || slices.Contains(e.Voters, n) || e.Config != nil && slices.Contains(e.Config.Voters, n)
	})
	if e.Op == history.Lie && len(s.unnamed) < maxUnnamed && !slices.Contains(s.named, e.Node) && !slices.Contains(s.unnamed, e.Node) {
		s.unnamed = append(s.unnamed, e.Node)
	}
}

func (s *suspects) warnings() (lines []string) {
	if len(s.unseen) > 0 {
		lines = append(lines, fmt.Sprintf("--byzantine names %s, which the trace never mentions", phrase.Nodes(s.unseen)))
	}
	if len(s.unnamed) > 0 {
		lines = append(lines, fmt.Sprintf("%s reported lies and was checked as honest: name Byzantine nodes with --byzantine", phrase.Nodes(s.unnamed)))
	}
	return lines
}
