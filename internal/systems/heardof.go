package systems

import (
	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/checker/voting"
	"github.com/adochaos/adochaos/internal/nemesis"
	"github.com/adochaos/adochaos/internal/protocols/heardof"
	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/workloads"
)

func heardOfFamily() []System {
	large, usual := []int{4, 4, 5, 5, 6, 7}, []int{3, 3, 3, 4, 5, 5, 5, 6, 7}
	leaf := func(v heardof.Variant, refines *voting.Model, sizes []int, name, help string) System {
		return System{
			Name: name, Help: help, Nodes: 5, Sizes: sizes, Options: v.Options(), Bugs: v.Bugs(), Protocol: v.New, Client: seeker,
			Workloads: []workloads.Name{workloads.Consensus}, Nemeses: nemesis.CrashWorld(),
			Inside: []Check{
				QTree(qtree.Options{Model: qtree.SingleDecree, Clients: true}),
				{checker.Voting, func(node.Spec, checker.Stream) checker.Stream { return voting.New(refines) }},
			},
		}
	}
	fast, observing, mru := voting.Voting(), voting.ObservingQuorums(), voting.MRUVote()
	return []System{
		leaf(heardof.OneThirdRule(), fast, large, "one-third-rule", "heard-of rounds with quorums above two thirds, which decide in one round when all agree"),
		leaf(heardof.ATE(), fast, large, "ate", "OneThirdRule with one threshold to change a vote and another to decide"),
		leaf(heardof.UniformVoting(), observing, usual, "uniform-voting", "heard-of rounds that each wait for a majority, so that nobody misses a quorum"),
		leaf(heardof.BenOr(), observing, usual, "ben-or", "heard-of rounds that wait for a majority, and toss a coin when no vote is heard"),
		leaf(heardof.LastVoting(), mru, usual, "last-voting", "Paxos in heard-of rounds, with coordinators that compete"),
		leaf(heardof.ChandraToueg(), mru, usual, "chandra-toueg", "heard-of rounds under a rotating coordinator"),
		leaf(heardof.LeaderlessMRU(), mru, usual, "leaderless-mru", "heard-of rounds with majority quorums that need no leader and no waiting"),
	}
}
