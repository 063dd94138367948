package terminal

import (
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
)

// drawFork shows, if the events hold one, a proposal whose edge to its parent
// reaches over a committed round. Rounds ascend down the page. It draws no other
// edge, because the events need not say how the committed round hangs.
func drawFork(events []history.Event) [][]span {
	for _, add := range events {
		if add.Op != history.Add || add.Parent.IsZero() {
			continue
		}
		for _, commit := range events {
			if commit.Op != history.Commit || commit.Tree != add.Tree ||
				add.Parent.Compare(commit.Round) >= 0 || commit.Round.Compare(add.Round) >= 0 {
				continue
			}
			parent := add.Parent.String()
			if add.Parent.IsRoot() {
				parent = "root"
			}
			return [][]span{
				{{text: "┌─○ " + parent}, {}},
				{{red, "│ ■ " + commit.Round.String()}, {text: "committed, so every later round must build on it"}},
				{{red, "└─○ " + add.Round.String()}, {text: "built on " + parent + " by " + phrase.Node(add.Node)}},
			}
		}
	}
	return nil
}

// drawCalls returns a bar for each call. Bars overlap where calls were concurrent,
// and the bar of a call that may still take effect is left open.
func drawCalls(calls []phrase.Call) []string {
	bars, columns := phrase.Bars(calls)
	scale := 1
	if columns <= maxEvidence {
		scale = 2
	}
	drawn := make([]string, len(calls))
	for i, bar := range bars {
		length := (bar.To - bar.From) * scale
		switch {
		case calls[i].Uncertain():
			drawn[i] = "├" + strings.Repeat("╌", length+1)
		case length == 0:
			drawn[i] = "┤"
		default:
			drawn[i] = "├" + strings.Repeat("─", length-1) + "┤"
		}
		drawn[i] = strings.Repeat(" ", bar.From*scale) + drawn[i]
	}
	return drawn
}
