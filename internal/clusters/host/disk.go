package host

import (
	"errors"
	"math/rand/v2"

	"github.com/adochaos/adochaos/internal/clusters"
)

// Medium is a sound file that outlives its node. Its callbacks come on the loop,
// and never before the call has returned.
type Medium interface {
	// Load returns a copy of the file, and how many of its bytes have been synced.
	Load() (data []byte, synced int, err error)
	// Write appends to the page cache, which outlives a kill but not a power cut.
	Write(data []byte) error
	Truncate(size int) error
	// Sync makes the whole file durable.
	Sync(done func(error))
	// Replace swaps the whole file, atomically and durably.
	Replace(data []byte, done func(error))
}

var (
	errFull = errors.New("no space left on device")
	errSync = errors.New("sync failed: input/output error")
)

// disk puts a node's disk faults between it and its Medium.
type disk struct {
	host  *Host
	fault clusters.Disk
	size  int

	// The write under way. Its steps are bound once, as a write is the commonest
	// thing that a node does.
	data      []byte
	replacing bool
	done      func(error)
	err       error
	sync      func()
	synced    func(error)
	tell      input
}

func (d *disk) open(h *Host) {
	d.host, d.fault = h, h.opts.Conditions.Disk
	d.sync = d.startSync
	d.tell = input{call: func() {
		done := d.done
		d.done = nil
		done(d.err)
	}}
	d.synced = func(err error) {
		d.err = err
		h.step(d.tell)
	}
}

func (d *disk) Load() ([]byte, error) {
	opts := &d.host.opts
	data, synced, err := opts.Medium.Load()
	if err == nil && opts.PowerCut != 0 {
		data, err = tear(opts.Medium, data, synced, opts.PowerCut)
		opts.PowerCut = 0
	}
	if err != nil {
		return nil, err
	}
	d.size = len(data)
	if d.fault.FlipBit != 0 && len(data) > 0 {
		bit := d.fault.FlipBit % uint64(8*len(data))
		data[bit/8] ^= 1 << (bit % 8)
	}
	return data, nil
}

// tear does to the unsynced end of a file what a power cut may: it is gone, or a
// prefix is left, or the file's new size reached the disk and some data did not.
func tear(m Medium, data []byte, synced int, seed uint64) ([]byte, error) {
	r := rand.New(rand.NewPCG(seed, 0))
	kept, size := synced, synced
	if how := r.IntN(4); how >= 2 {
		kept += r.IntN(len(data) - synced + 1)
		size = kept
		if how == 3 {
			size = len(data)
		}
	}
	clear(data[kept:size])
	if err := m.Truncate(kept); err != nil {
		return nil, err
	}
	return data[:size], m.Write(data[kept:size])
}

func (d *disk) Append(data []byte, done func(error))  { d.write(data, false, done) }
func (d *disk) Replace(data []byte, done func(error)) { d.write(data, true, done) }

func (d *disk) write(data []byte, replacing bool, done func(error)) {
	if d.done != nil {
		panic("a write to the disk began while another was under way")
	}
	d.data, d.replacing, d.done = data, replacing, done
	opts := &d.host.opts
	var err error
	if d.fault.Full && len(data) > 0 {
		data, err = data[:d.host.rand.IntN(len(data))], errFull
	}
	if !replacing {
		err = errors.Join(err, opts.Medium.Write(data))
	}
	switch {
	case err != nil:
		opts.Loop.After(0, func() { d.synced(err) })
	case d.fault.SlowBy > 0 || d.fault.FailSync:
		opts.Loop.After(d.fault.SlowBy, d.sync)
	default:
		d.startSync()
	}
}

func (d *disk) startSync() {
	medium := d.host.opts.Medium
	switch {
	case d.host.dead:
	case d.fault.FailSync:
		// Like Linux, drop the pages that could not be written.
		d.synced(errors.Join(errSync, medium.Truncate(d.size)))
	case d.replacing:
		d.size = len(d.data)
		medium.Replace(d.data, d.synced)
	default:
		d.size += len(d.data)
		medium.Sync(d.synced)
	}
}
