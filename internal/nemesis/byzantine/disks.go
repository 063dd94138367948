package byzantine

import (
	"slices"

	"github.com/adochaos/adochaos/internal/protocols/node"
)

// mirror keeps a copy of what is on a disk.
type mirror struct {
	node.Disk
	face *face
	data []byte
}

func (m *mirror) Load() ([]byte, error) {
	data, err := m.Disk.Load()
	m.data = slices.Clone(data)
	return data, err
}

func (m *mirror) Append(data []byte, done func(error)) {
	m.data = append(m.data, data...)
	m.Disk.Append(data, m.guarded(done))
}

func (m *mirror) Replace(data []byte, done func(error)) {
	m.data = append(m.data[:0], data...)
	m.Disk.Replace(data, m.guarded(done))
}

func (m *mirror) guarded(done func(error)) func(error) {
	return func(err error) { m.face.step(func(node.Node) { done(err) }) }
}

// scratch is a twin's disk. A twin never restarts, so what it writes can be dropped.
type scratch struct {
	env  node.Env
	data []byte
	done func(error)
}

func (s *scratch) Load() ([]byte, error)              { return s.data, nil }
func (s *scratch) Replace(_ []byte, done func(error)) { s.Append(nil, done) }

func (s *scratch) Append(_ []byte, done func(error)) {
	s.done = done
	s.env.SetTimer(twinDiskTimer, 0)
}

func (s *scratch) finish() {
	if done := s.done; done != nil {
		s.done = nil
		done(nil)
	}
}
