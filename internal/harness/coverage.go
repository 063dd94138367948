package harness

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/clusters"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/outside"
	"github.com/adochaos/adochaos/internal/phrase"
)

// coverage is how much of a run its trace covers. Its zero value is all of it.
type coverage struct {
	// none says that the system reported no trace, and did not have to.
	none bool
	// cut says that events are missing, and gap why, unless an incident says so.
	cut bool
	gap string
}

// noteHole ends the trace, for the inside checks, at the first incident that tells of a
// dropped event. They can do without the end of a trace, but would take what follows a hole
// for a node that skipped a step.
func (r *records) noteHole(i *history.Incident) {
	if r.hole == nil && i.Type == history.Trouble && strings.HasPrefix(i.Text, clusters.ErrTraceCut.Error()) {
		r.hole = new(i.Time)
		for _, o := range r.objects {
			o.hole = r.hole
		}
	}
}

func (r *records) coverage(complete bool) coverage {
	d := r.system.Outside
	switch {
	case r.hole != nil:
		return coverage{cut: true}
	case d == nil:
		return coverage{}
	case !r.tally.traced:
		// Whoever picks the checks by name wants each of them.
		optional := d.Trace == outside.MaybeTrace && len(r.test.Checks) == len(r.system.Checks())
		return coverage{none: !d.Traces() || complete && optional}
	}
	// A commit is reported before its write is acknowledged, and so after that was invoked.
	if at := lastWrite(r.ops); complete && at > r.tally.lastCommit {
		return coverage{cut: true, gap: fmt.Sprintf("%v: a write that began at %s succeeded, and no node reported a commit after that. "+
			"Does a node buffer its output?", clusters.ErrTraceCut, phrase.Moment(at))}
	}
	return coverage{}
}

// skips reports whether a check is left out for want of a trace.
func (r *records) skips(c coverage, name checker.Name) bool {
	return c.none && slices.ContainsFunc(r.streams, func(s stream) bool { return s.name == name })
}

// lastWrite returns the latest time at which a write began that succeeded.
func lastWrite(ops []history.Op) (latest time.Duration) {
	began := map[history.Process]time.Duration{}
	for i := range ops {
		switch op := &ops[i]; {
		case op.Type == history.Invoke:
			began[op.Process] = op.Time
		case op.Type == history.OK && op.F != history.Read:
			latest = max(latest, began[op.Process])
		}
	}
	return latest
}
