package ledger

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker/quorum"
	"github.com/adochaos/adochaos/internal/history"
)

type actor struct {
	name      history.Node
	byzantine bool
	last      Line
	// leads is the epoch of its last elect.
	leads ID
	// moves holds its applies and restores of slots that have a Config.
	moves []Line
	// era is the move that it goes by now, or 0 for the first membership.
	era Line
}

func (l *Ledger) actor(name history.Node) Actor {
	recent := &l.recentActors[0]
	if name != "" {
		recent = &l.recentActors[int(name[len(name)-1])%len(l.recentActors)]
	}
	if *recent != 0 && l.actors[*recent].name == name {
		return *recent
	}
	a, ok := l.actorIDs[name]
	if !ok {
		a = Actor(len(l.actors))
		l.actors = append(l.actors, actor{name: name})
		l.actorIDs[name] = a
	}
	*recent = a
	return a
}

// ActorName returns an actor's name.
func (l *Ledger) ActorName(a Actor) history.Node { return l.actors[a].name }

// detail is the Voters and the Config of one or more lines.
type detail struct {
	voters []history.Node
	ids    []Actor
	config *history.Config
	// quorumOf is a line of whose Config the voters are known to be a quorum, for
	// each purpose.
	quorumOf [quorum.FastCommit + 1]Line
}

// detailOf shares a detail among lines with the same Voters, as most of a
// leader's commits have, so that they are looked up and counted once.
func (l *Ledger) detailOf(e *history.Event) int32 {
	if e.Config == nil {
		for _, i := range l.recentDetails {
			if i != 0 && slices.Equal(l.details.known(i).voters, e.Voters) {
				return i
			}
		}
	}
	i, d := l.details.Push()
	*d = detail{voters: e.Voters, ids: make([]Actor, len(e.Voters)), config: e.Config}
	for j, name := range e.Voters {
		d.ids[j] = l.actor(name)
	}
	if e.Config == nil {
		copy(l.recentDetails[1:], l.recentDetails[:])
		l.recentDetails[0] = i
	}
	return i
}

// VoterIDs returns a line's Voters as actors.
func (l *Ledger) VoterIDs(line Line) []Actor { return l.details.At(l.Record(line).detail).ids }
