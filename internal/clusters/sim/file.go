package sim

import "slices"

// file implements host.Medium in memory. A sync takes time, so that a crash can
// fall between a write and its sync.
type file struct {
	machine *machine
	data    []byte
	synced  int
	pending *pendingSync
}

// pendingSync belongs to one boot, and is abandoned with it.
type pendingSync struct {
	file        *file
	replacement []byte
	replacing   bool
	done        func(error)
}

func (f *file) Load() ([]byte, int, error) { return slices.Clone(f.data), f.synced, nil }

func (f *file) Write(data []byte) error {
	f.data = append(f.data, data...)
	return nil
}

func (f *file) Truncate(size int) error {
	f.data, f.synced = f.data[:size], min(f.synced, size)
	return nil
}

func (f *file) Sync(done func(error)) { f.begin(pendingSync{done: done}) }

func (f *file) Replace(data []byte, done func(error)) {
	f.begin(pendingSync{replacement: data, replacing: true, done: done})
}

func (f *file) begin(s pendingSync) {
	if f.pending == nil {
		f.pending = &pendingSync{}
	}
	s.file = f
	*f.pending = s
	c := f.machine.cluster
	c.opts.Loop.At(c.opts.Loop.Now()+c.delay(&f.machine.rand, c.syncTime), f.pending)
}

// abandon ends a boot. A sync that was under way may yet have reached the disk.
func (f *file) abandon() {
	if s := f.pending; s != nil && s.done != nil && !f.machine.cluster.opts.Steady && f.machine.rand.chance(0.25) {
		s.land()
	}
	f.pending = nil
}

func (s *pendingSync) land() {
	f := s.file
	if s.replacing {
		f.data = append(f.data[:0], s.replacement...)
	}
	f.synced = len(f.data)
}

func (s *pendingSync) Fire() {
	if s.file.pending == s {
		s.land()
		done := s.done
		s.done = nil
		done(nil)
	}
}
