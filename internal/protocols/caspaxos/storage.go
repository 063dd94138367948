package caspaxos

import (
	"github.com/adochaos/adochaos/internal/protocols/caspaxos/register"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// slack is how many outdated records the file may hold, besides one for each key.
const slack = 128

// Save implements register.Journal.
func (s *store) Save(r *register.Record) {
	s.records++
	s.wal.Append(r)
}

// Sync implements register.Journal. It keeps the file in proportion to the keys.
func (s *store) Sync(then func()) {
	if s.records > 2*s.bank.Len()+slack {
		s.records = 0
		s.wal.Reset()
		s.bank.SaveAll()
	}
	s.wal.Sync(then)
}

func (s *store) replay(data []byte) error {
	var r register.Record
	if err := wire.Decode(data, &r); err != nil {
		return err
	}
	s.records++
	s.bank.Replay(&r)
	return nil
}
