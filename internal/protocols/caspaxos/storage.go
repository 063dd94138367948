package caspaxos

import "github.com/adochaos/adochaos/internal/protocols/caspaxos/register"

// Save implements register.Journal.
func (s *store) Save(r register.Record) { s.wal.Append(r) }

// Sync implements register.Journal. It keeps the file in proportion to the keys.
func (s *store) Sync(then func()) {
	if s.wal.Outgrown(s.bank.Len()) {
		s.wal.Reset()
		s.bank.SaveAll()
	}
	s.wal.Sync(then)
}

func (s *store) replay(r *register.Record) error {
	s.bank.Replay(r)
	return nil
}
