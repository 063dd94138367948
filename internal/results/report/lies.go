package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

const (
	// lyingNemesis is the one whose faults outlast the healing.
	lyingNemesis = "byzantine"
	// burstGap is the longest pause within one span of acts, in microseconds.
	burstGap instant = 100_000
	// maxActRows bounds the rows under one node, since a trace may name any lie.
	maxActRows = 16
)

// byzantine returns the nodes that the checks took for Byzantine, and any others that
// own up to a lie.
func byzantine(run *results.Run, nodes []history.Node) []history.Node {
	liars := map[history.Node]bool{}
	if run.Summary != nil {
		for _, node := range run.Summary.Byzantine {
			liars[node] = true
		}
	}
	for i := range run.Events {
		if e := &run.Events[i]; e.Op == history.Lie {
			liars[e.Node] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(nodes), func(node history.Node) bool { return !liars[node] })
}

// burst is acts of one kind that follow closely on one another.
type burst struct {
	span
	count int
	// peers were lied to, or did the rejecting for the reasons.
	peers   map[history.Node]bool
	reasons map[string]bool
}

// acts returns what the liars did, and when honest nodes caught them at it. A span's
// Label is its row under the liar's lane.
func acts(events []history.Event, liars []history.Node) []span {
	var all []*burst
	latest := map[history.Node]map[string]*burst{}
	for _, liar := range liars {
		latest[liar] = map[string]*burst{}
	}
	for i := range events {
		e := &events[i]
		liar, peer, kind, row := e.Node, e.For, "lie", phrase.Clip(cmp.Or(e.Value, "lie"), 20)
		if e.Op == history.Reject {
			liar, peer, kind, row = e.For, e.Node, "rejected", "rejected"
		} else if e.Op != history.Lie {
			continue
		}
		rows, at := latest[liar], micros(e.Time)
		if rows == nil {
			continue
		}
		if rows[row] == nil && kind == "lie" && len(rows) >= maxActRows {
			row = "other lies"
		}
		b := rows[row]
		if b == nil || at-b.To > burstGap {
			b = &burst{span: span{From: at, Lane: phrase.Node(liar), Kind: kind, Label: row}, peers: map[history.Node]bool{}, reasons: map[string]bool{}}
			rows[row], all = b, append(all, b)
		}
		b.count++
		b.To, b.peers[peer], b.reasons[e.Value] = max(b.To, at), true, true
	}
	spans := make([]span, len(all))
	for i, b := range all {
		spans[i] = b.span
		spans[i].Text = phrase.Clip(b.describe(), maxSpanText)
	}
	return spans
}

func (b *burst) describe() string {
	delete(b.peers, "")
	peers, messages := phrase.Nodes(slices.Sorted(maps.Keys(b.peers))), phrase.Count(b.count, "message")
	switch {
	case b.Kind == "rejected":
		return fmt.Sprintf("%s rejected %s of %s: %s", peers, messages, b.Lane, strings.Join(slices.Sorted(maps.Keys(b.reasons)), ", "))
	case len(b.peers) == 0:
		return fmt.Sprintf("%s: %s, %s", b.Lane, b.Label, messages)
	default:
		return fmt.Sprintf("%s: %s, %s for %s", b.Lane, b.Label, messages, peers)
	}
}
