// Package bft is what the Byzantine protocols share: digests, signed statements,
// certificates, checkpoints, and the service that they give clients. Links are
// authenticated, so a node knows who sent a message. Signatures are for what it must
// prove to others.
package bft

import (
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/node"
)

// Faults returns f: how many of the members may be Byzantine.
func Faults(members node.Set) int { return (members.Len() - 1) / 3 }

// Quorum returns the least size at which any two sets of members share an honest one.
// It is 2f+1 when there are 3f+1, and more for sizes in between.
func Quorum(members node.Set) int { return (members.Len()+Faults(members))/2 + 1 }

// CheckSize refuses a cluster that cannot outlast one Byzantine node.
func CheckSize(spec node.Spec) error {
	if Faults(spec.Members) < 1 {
		return fmt.Errorf("%s needs 3f+1 nodes for f Byzantine ones, so at least 4, not %d", spec.System, spec.Members.Len())
	}
	return nil
}

// Describe returns, for the trace, the membership in which any Quorum of members is one.
func Describe(members node.Set) *history.Config {
	return &history.Config{Scheme: history.DynamicQuorum, Voters: members.Names(), Quorum: Quorum(members)}
}

// Flaw says, in a few hyphenated words, why no honest node could have sent a message. It
// is empty for one that is sound, merely late, or too far ahead to keep.
type Flaw string

// The flaws that this package finds. Each protocol adds its own.
const (
	BadSignature   Flaw = "bad-signature"
	BadCertificate Flaw = "bad-certificate"
	BadState       Flaw = "bad-state"
)

// Reject notes in the trace that a message was dropped for a flaw, and reports whether
// there was one.
func Reject(env node.Env, from node.ID, why Flaw) bool {
	if why != "" {
		env.Report(history.Event{Op: history.Reject, For: from.Name(), Value: string(why)})
	}
	return why != ""
}
