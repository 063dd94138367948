package tracetest

// RaftFigure8 is Figure 8 of "In Search of an Understandable Consensus
// Algorithm" up to (c): a leads epoch 4 and has spread its old entry 2.2, while
// e holds 3.2. Votes name only entries of the leader's own epoch.
const RaftFigure8 = `
	a,b,c,d,e config 0 members=a,b,c,d,e
	a,b,c promise 1 for=a | a elect 1 parent=0 voters=a,b,c
	a add 1.1 parent=0 value=noop | a,b,c,d,e vote 1.1 | a commit 1.1 voters=a,b,c
	a,b,c,d,e apply 1.1 value=noop
	a,b,c promise 2 for=a | a elect 2 parent=1.1 voters=a,b,c
	a add 2.2 parent=1.1 value=x | a,b vote 2.2
	e,c,d promise 3 for=e | e elect 3 parent=1.1 voters=c,d,e
	e add 3.2 parent=1.1 value=y | e vote 3.2
	a,b,c promise 4 for=a | a elect 4 parent=2.2 voters=a,b,c
	a add 4.3 parent=2.2 value=noop | a vote 4.3
`

// RaftFigure8d goes on from RaftFigure8: e wins and overwrites 2.2.
const RaftFigure8d = `
	e,b,c promise 5 for=e | e elect 5 parent=3.2 voters=b,c,e
	e add 5.3 parent=3.2 value=noop | e,b,c vote 5.3 | e commit 5.3 voters=b,c,e
	e,b apply 3.2 value=y | e,b apply 5.3 value=noop
`

// RaftFigure8e goes on from RaftFigure8: a commits 4.3, and 2.2 with it.
const RaftFigure8e = `
	b,c vote 4.3 | a commit 4.3 voters=a,b,c
	a,b apply 2.2 value=x | a,b apply 4.3 value=noop
`

// ADOFigure51 is Figure 5.1 of "The Atomic Distributed Object Model": b changes
// the membership before it has committed in its own epoch, and so a and b come
// to lead with quorums that do not meet.
const ADOFigure51 = `
	a,b,c,d config 0 members=a,b,c,d
	a,b,c promise 1 for=a | a elect 1 parent=0 voters=a,b,c
	a add 1.1 parent=0 value=noop | a,b,c,d vote 1.1 | a commit 1.1 voters=a,b,c
	a add 1.2 parent=1.1 value=config members=a,b,c | a vote 1.2
	b,c,d promise 2 for=b | b elect 2 parent=1.1 voters=b,c,d
	b add 2.2 parent=1.1 value=config members=a,b,d | b,d vote 2.2 | b commit 2.2 voters=b,d
	a,c promise 3 for=a | a elect 3 parent=1.2 voters=a,c
	a add 3.3 parent=1.2 value=x | a,c vote 3.3 | a commit 3.3 voters=a,c
`

// ADOFigure52 is Figure 5.2 of the same: a commits M1 but not M2, fails to remove
// b, and is preempted by b.
const ADOFigure52 = `
	a,b,c config 0 members=a,b,c
	a,b,c promise 1 for=a | a elect 1 parent=0 voters=a,b,c
	a add 1.1 parent=0 value=M1 | a add 1.2 parent=1.1 value=M2
	a,b,c vote 1.1 | a commit 1.1 voters=a,b,c
	a add 1.3 parent=1.2 value=config members=a,c | a vote 1.3
	b,c promise 2 for=b | b elect 2 parent=1.1 voters=b,c
	b add 2.2 parent=1.1 value=M3
`

// WithoutR2 is what section 5.4.2 of the same warns of. The membership changes
// twice in one commit, so {a, b} is a quorum of the new one while {c, d, e} is
// one of the old.
const WithoutR2 = `
	a,b,c,d,e config 0 members=a,b,c,d,e
	a,b,c promise 1 for=a | a elect 1 parent=0 voters=a,b,c
	a add 1.1 parent=0 value=noop | a,b,c,d,e vote 1.1 | a commit 1.1 voters=a,b,c
	a add 1.2 parent=1.1 value=config members=a,b,c,d
	a add 1.3 parent=1.2 value=config members=a,b,c | a,b vote 1.3 | a commit 1.3 voters=a,b
	c,d,e promise 2 for=e | e elect 2 parent=1.1 voters=c,d,e
	e add 2.2 parent=1.1 value=noop | c,d,e vote 2.2 | e commit 2.2 voters=c,d,e
`

// Start is three nodes, of which a leads epoch 1 and has committed 1.1.
const Start = `
	a,b,c config 0 members=a,b,c | a,b,c restore 0
	a,b promise 1 for=a | a elect 1 parent=0 voters=a,b
	a add 1.1 parent=0 value=noop | a,b vote 1.1 | a commit 1.1 voters=a,b
`
