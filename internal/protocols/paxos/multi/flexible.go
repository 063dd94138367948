package multi

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/paxos/synod"
	"github.com/adochaos/adochaos/internal/settings"
)

// auto stands for a quorum size that follows from the other and the cluster's.
const auto = "auto"

// Flexible returns Flexible Paxos. Only quorums of different phases need to meet, so
// the second phase, which runs for every command, can do with less than a majority
// if the first, which runs once for each leader, takes more.
func Flexible() Variant {
	size := func(text string) error {
		if text != auto && settings.IntBetween(1, int(node.MaxID))(text) != nil {
			return fmt.Errorf("%q is neither %s nor a number of acceptors from 1 to %d", text, auto, node.MaxID)
		}
		return nil
	}
	v := Plain()
	v.options = append(v.options,
		settings.Option{Name: "q1", Default: auto, Check: size, Help: "the promises that elect a leader; auto is the fewest that are safe"},
		settings.Option{
			Name: "q2", Default: auto, Check: size, Draws: []string{auto, auto, "1", "2", "2", "3", "4"},
			Help: "the votes that decide a slot; auto is the fewest that are safe with a given q1, or else the largest minority",
		})
	v.bugs, v.quorums = []bug{disjointQuorums()}, flexibleQuorums
	return v
}

func flexibleQuorums(spec node.Spec, x *rules) (synod.Quorums, error) {
	n, q1, q2 := spec.Members.Len(), spec.Settings.Int("q1"), spec.Settings.Int("q2")
	if q1 > n || q2 > n {
		return synod.Quorums{}, fmt.Errorf("a quorum cannot be larger than the cluster: q1 is %s and q2 is %s, with %d nodes",
			spec.Settings["q1"], spec.Settings["q2"], n)
	}
	if q1 == 0 && q2 == 0 {
		q2 = max(1, (n-1)/2)
	}
	if q1 == 0 {
		q1 = x.complement(n, q2)
	}
	if q2 == 0 {
		q2 = x.complement(n, q1)
	}
	q := synod.Quorums{Acceptors: spec.Members, Q1: uint8(q1), Q2: uint8(q2)}
	return q, x.meet(q)
}
