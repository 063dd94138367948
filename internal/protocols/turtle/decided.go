package turtle

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/bft"
)

// decided is a node's decided chain, and the state machine that has executed it.
type decided struct {
	service *bft.Service
	tip     Mark
	// checkpoint is the latest. All nodes take one at each multiple of every, so that
	// honest nodes can vouch for one another's.
	checkpoint *Checkpoint
	every      uint64
	// recent ends at tip, and goes back at most to the checkpoint before the latest.
	recent Chain
}

func (d *decided) extend(orders bft.Batch) {
	for len(orders) > 0 {
		part := orders[:min(uint64(len(orders)), d.every-d.tip.Length%d.every)]
		orders = orders[len(part):]
		d.service.Execute(part)
		d.tip, d.recent.Tail = d.tip.After(part), append(d.recent.Tail, part...)
		if d.tip.Length%d.every != 0 {
			continue
		}
		if last := d.checkpoint; last != nil {
			d.recent = Chain{last.Mark, slices.Clone(d.between(last.Mark.Length, d.tip.Length))}
		}
		d.checkpoint = &Checkpoint{d.tip, d.service.Snapshot()}
	}
}

// between returns the commands after the first from, up to the length to. It returns
// none unless it has them all.
func (d *decided) between(from, to uint64) bft.Batch {
	base := d.recent.Base.Length
	if from < base || from > to || to > d.tip.Length {
		return nil
	}
	return slices.Clip(d.recent.Tail[from-base : to-base])
}

// contradicts reports whether m, which is no longer than the decided chain, is known not
// to be a prefix of it.
func (d *decided) contradicts(m Mark) bool {
	if m == d.tip || m.Length < d.recent.Base.Length {
		return false
	}
	_, _, ok := d.recent.Split(m)
	return !ok
}

func (d *decided) restore(c *Checkpoint) error {
	err := d.service.Restore(c.State)
	if err == nil {
		d.tip, d.checkpoint, d.recent = c.Mark, c, Chain{Base: c.Mark}
	}
	return err
}
