package bft

import "github.com/adochaos/adochaos/internal/protocols/node"

// Tally holds each member's latest seal, with the statement S that it is on. So no peer can
// make it grow. It keeps the pointers that it is given.
type Tally[S comparable] []sealed[S]

type sealed[S comparable] struct {
	statement *S
	seal      *Seal
}

// Of returns what a member has sealed, or the zero statement.
func (t Tally[S]) Of(id node.ID) (statement S) {
	for _, s := range t {
		if s.seal.Signer == id {
			return *s.statement
		}
	}
	return statement
}

// Put replaces the signer's seal by one that has been verified.
func (t *Tally[S]) Put(members node.Set, statement *S, seal *Seal) {
	for i, s := range *t {
		if s.seal.Signer == seal.Signer {
			(*t)[i] = sealed[S]{statement, seal}
			return
		}
	}
	if *t == nil {
		*t = make(Tally[S], 0, members.Len())
	}
	*t = append(*t, sealed[S]{statement, seal})
}

// Signers returns those who have sealed a statement.
func (t Tally[S]) Signers(statement S) (signers node.Set) {
	for _, s := range t {
		if *s.statement == statement {
			signers = signers.With(s.seal.Signer)
		}
	}
	return signers
}

// Certificate returns the seals on a statement.
func (t Tally[S]) Certificate(statement S) Certificate {
	c := make(Certificate, 0, len(t))
	for _, s := range t {
		if *s.statement == statement {
			c = append(c, *s.seal)
		}
	}
	return c
}
