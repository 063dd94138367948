package report

import (
	"slices"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

// The faults after which a node remembers no leadership.
const (
	killNemesis  = "kill"
	powerNemesis = "power-loss"
)

// reign is a node's time as a leader.
type reign struct {
	elect *history.Event
	// superseded is when a later epoch got a leader, and to is when this node's
	// own events or its death show that it leads no more.
	superseded, to instant
}

// reigns returns when each node led. The time in which a leader has been
// replaced and shows no sign of knowing it is a span of its own, because most
// bugs of a consensus protocol live there.
func reigns(run *results.Run, end instant) []span {
	deaths := map[history.Node][]instant{}
	for _, i := range run.Incidents {
		if i.Type == history.Crashed || i.Type == history.Halted || i.Type == history.FaultStart && (i.Nemesis == killNemesis || i.Nemesis == powerNemesis) {
			for _, node := range i.Nodes {
				deaths[node] = append(deaths[node], micros(i.Time))
			}
		}
	}
	var all []*reign
	open := map[string][]*reign{}
	for i := range run.Events {
		e := &run.Events[i]
		at := micros(e.Time)
		leaders := open[e.Tree]
		if j := slices.IndexFunc(leaders, func(r *reign) bool { return r.elect.Node == e.Node && r.endedBy(e) }); j >= 0 {
			leaders[j].to = at
			leaders = slices.Delete(leaders, j, j+1)
			open[e.Tree] = leaders
		}
		if e.Op != history.Elect || slices.ContainsFunc(leaders, func(r *reign) bool { return r.elect.Node == e.Node }) {
			continue
		}
		next := &reign{elect: e, superseded: end, to: end}
		for _, r := range leaders {
			switch r.elect.Round.Compare(e.Round) {
			case -1:
				r.superseded = min(r.superseded, at)
			case +1:
				next.superseded = at
			}
		}
		all, open[e.Tree] = append(all, next), append(leaders, next)
	}
	var spans []span
	for _, r := range all {
		from, died := micros(r.elect.Time), deaths[r.elect.Node]
		if j, _ := slices.BinarySearch(died, from); j < len(died) {
			r.to = min(r.to, died[j])
		}
		s := span{
			From: from, To: min(r.superseded, r.to), Lane: phrase.Node(r.elect.Node),
			Kind: "leader", Label: r.elect.Round.String(), Text: phrase.Clip(phrase.Event(r.elect), maxSpanText),
		}
		spans = append(spans, s)
		if r.superseded < r.to {
			s.From, s.To, s.Kind, s.Text = r.superseded, r.to, "deposed", "replaced as leader, with no sign of knowing it: "+s.Text
			spans = append(spans, s)
		}
	}
	return spans
}

// endedBy reports whether the leader's own event e shows that it has stepped down.
func (r *reign) endedBy(e *history.Event) bool {
	epoch := r.elect.Round
	for i := range min(epoch.Len(), e.Round.Len()) {
		if mine, its := epoch.Part(i), e.Round.Part(i); mine != its {
			// Where rounds are not [epoch, position], a leader proposes later ones.
			return its > mine && (e.Round.Len() > epoch.Len() || e.Op == history.Elect || e.Op == history.Promise || e.Op == history.Timeout)
		}
	}
	return e.Op == history.Timeout
}

// memberships returns when each node was no voter, by the latest configuration
// that anyone proposed.
func memberships(events []history.Event, nodes []history.Node, end instant) []span {
	var spans []span
	current := map[history.Node]int{}
	// Each consensus group has a membership of its own, in its own names.
	latest := map[string]*history.Event{}
	for i := range events {
		e := &events[i]
		if e.Config == nil || latest[e.Object] != nil && e.Round.Compare(latest[e.Object].Round) <= 0 {
			continue
		}
		latest[e.Object] = e
		for _, node := range nodes {
			local, member := node.Within(e.Object)
			if !member {
				continue
			}
			role := "outside"
			switch {
			case slices.Contains(e.Config.Voters, local), slices.Contains(e.Config.Next, local):
				role = ""
			case slices.Contains(e.Config.Learners, local):
				role = "learner"
			}
			if j, had := current[node]; had {
				if spans[j].Kind == role {
					continue
				}
				spans[j].To = micros(e.Time)
				delete(current, node)
			}
			if role != "" {
				current[node] = len(spans)
				spans = append(spans, span{
					From: micros(e.Time), To: end, Lane: phrase.Node(node), Kind: role, Label: role,
					Text: phrase.Clip("not a voter: "+phrase.Config(e.Config), maxSpanText),
				})
			}
		}
	}
	return spans
}
