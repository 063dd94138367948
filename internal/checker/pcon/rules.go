package pcon

import (
	"slices"

	"github.com/adochaos/adochaos/internal/checker"
)

// The rules, each under the action of PCon whose condition it is.
const (
	// BrokenPromise is every acceptor's action: none is in a ballot below maxBal.
	BrokenPromise checker.Rule = "broken-promise"
	// NoPromises is Phase 1c: a quorum has sent its 1b messages.
	NoPromises checker.Rule = "no-promises"
	// UnsafeValue is Phase 1c too: P3a or P3c holds of them.
	UnsafeValue checker.Rule = "unsafe-value"
	// DoubleEndorsement is BPCon's Phase 2av: an acceptor takes it once in a ballot.
	DoubleEndorsement checker.Rule = "double-endorsement"
	// NotEndorsed is the mapping of Phase 2a: it takes a quorum's 2av messages.
	NotEndorsed checker.Rule = "not-endorsed"
	// TwoProposals is Phase 2a: a ballot has one 2a message.
	TwoProposals checker.Rule = "two-proposals"
	// VoteWithoutProposal is Phase 2b: the 2a message has been sent.
	VoteWithoutProposal checker.Rule = "vote-without-proposal"
	// NotChosen is the last relation of section 8: what is learned was chosen in PCon.
	NotChosen checker.Rule = "not-chosen"
)

// sent1c and sent2a are the refinement mapping.
func (c *Checker) sent1c(o *offer, among scope) bool {
	if c.opts.Model == BPCon {
		return o.endorsed[among] != 0
	}
	return o.added[among] != 0
}

func (c *Checker) sent2a(o *offer, among scope) bool {
	if c.opts.Model == BPCon {
		return c.isQuorum(o.endorsed[among])
	}
	return o.added[among] != 0
}

// lacks returns the rule by which the messages in scope do not enable s, or "".
func (c *Checker) lacks(s *step, among scope) checker.Rule {
	switch {
	case s.kind == promise:
	case s.kind == commit:
		if !slices.ContainsFunc(s.in.offers, func(o *offer) bool { return c.isQuorum(o.voted[among]) }) {
			return NotChosen
		}
	case s.kind == vote:
		if !c.sent2a(s.offer, among) {
			return VoteWithoutProposal
		}
	case s.kind == add && c.opts.Model == BPCon:
		if !c.sent2a(s.offer, among) {
			return NotEndorsed
		}
	case c.sent1c(s.offer, taken):
	case !c.isQuorum(c.promisers(s.in, among)):
		return NoPromises
	case !c.safe(s, among):
		return UnsafeValue
	}
	return ""
}

// safe reports whether P3a or P3c holds of some quorum's 1b messages. It goes down the
// ballots, keeping the acceptors that have voted in none so far. A node's votes in lower
// ballots come before its promise, or else that is a BrokenPromise.
func (c *Checker) safe(s *step, among scope) bool {
	silent := c.promisers(s.in, among)
	for _, lower := range slices.Backward(s.in.below()) {
		var with, against set
		vouched := false
		for _, o := range lower.offers {
			if o.value == s.offer.value {
				with, vouched = o.voted[seen], c.sent1c(o, among)
			} else {
				against |= o.voted[seen]
			}
		}
		if silent &^= against; vouched || !c.isQuorum(silent) {
			break
		}
		silent &^= with
	}
	return c.isQuorum(silent)
}

func (b *ballot) below() []*ballot {
	i, _ := b.in.find(b.round)
	return b.in.ballots[:i]
}

// checkOwnPast judges a step by the earlier lines of its node. A repeat sends nothing new.
func (c *Checker) checkOwnPast(s *step) {
	a := s.by
	if !s.byAcceptor() || s.message()[seen]&a.bit != 0 {
		return
	}
	if later := c.higherStep(s); later != nil {
		c.violate(brokenPromise(s, later))
	}
	if s.kind == endorse && len(s.in.offers) > 1 {
		if other := s.in.first(func(o *step) bool { return o.by == a && o.kind == endorse && o.offer != s.offer }); other != nil {
			c.violate(doubleEndorsement(s, other))
		}
	}
}

// higherStep returns a step by which s's node had left s's ballot behind, or nil.
func (c *Checker) higherStep(s *step) *step {
	switch a := s.by; {
	case !a.highest.above(s):
		return nil
	case a.promised.above(s):
		return a.promised
	case s.kind == promise && s.in.in == &c.shared:
		return a.highest
	}
	for _, higher := range s.in.in.ballots[len(s.in.below())+1:] {
		if higher.acted&s.by.bit != 0 {
			return higher.first(func(o *step) bool { return o.by == s.by && o.byAcceptor() })
		}
	}
	return nil
}

// send notes that a step has arrived.
func (c *Checker) send(s *step) {
	if s.mark(seen); !s.byAcceptor() {
		return
	}
	a := s.by
	if s.in.acted |= a.bit; !a.highest.above(s) {
		a.highest = s
	}
	if s.kind == promise && s.in.in == &c.shared && !a.promised.above(s) {
		a.promised = s
	}
}

// checkUnique looks for a second 2a message in the step's ballot.
func (c *Checker) checkUnique(s *step) {
	if len(s.in.offers) < 2 || c.config == nil || s.kind != add && s.kind != endorse || !c.sent2a(s.offer, seen) {
		return
	}
	for _, o := range s.in.offers {
		if o != s.offer && c.sent2a(o, seen) {
			c.violate(c.twoProposals(s, o))
			return
		}
	}
}

func (c *Checker) violate(f finding) { c.certain = keepFirst(c.certain, f) }
