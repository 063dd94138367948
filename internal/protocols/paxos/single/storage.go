package single

import (
	"maps"
	"slices"
)

// record returns an acceptor's durable state, which is just what a promise tells of it.
func (p *process) record(in *instance) promise {
	return promise{subject{in.key, p.rules.Durable(in.Promised, in.last.Ballot)}, in.last}
}

// save stores what has just become of an instance. A Sync must follow.
func (p *process) save(in *instance) {
	if !p.wal.Outgrown(len(p.instances)) {
		p.wal.Append(p.record(in))
		return
	}
	p.wal.Reset()
	for _, key := range slices.Sorted(maps.Keys(p.instances)) {
		p.wal.Append(p.record(p.instances[key]))
	}
}

func (p *process) replay(record *promise) error {
	in := p.instance(record.key)
	in.Promised, in.last = record.ballot, record.last
	p.observe(in, in.Promised)
	return nil
}
