// Package wal is the write-ahead log that every protocol keeps its promises in:
// checksummed records, synced in groups, and rewritten whole to compact them.
//
// Recovery must tell a torn write, which was never acknowledged and may be
// dropped, from damage, which may hide a promise and must stop the node. A tear
// leaves a prefix of the data and perhaps zeros, and every record ends in a
// nonzero mark. So once trailing zeros are cut, a record that is too short is
// torn, and one that is whole but fails a checksum is damaged.
package wal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// A record is its length, the length's checksum, the payload's checksum, the
// payload and the mark. The length has a checksum of its own because a damaged
// one would make the rest of the log look like a single torn record.
const (
	headerSize = 12
	mark       = 0xa5
)

// Between them, these make the cost of rewriting a log a fraction of that of filling it.
const (
	recordsPerKey = 4
	spareRecords  = 64
)

var errChecksum = errors.New("wrong checksum")

// Log is a node's log of records of type R. If the disk fails, it halts the node.
type Log[R any] struct {
	env   node.Env
	crc   *crc32.Table
	coder wire.Coder
	// record is reused for each Append, which spares an allocation, and message points to it.
	record  R
	message wire.Message
	// length counts the records, durable or not.
	length int
	// filling collects records while writing is on its way to the disk.
	filling, writing batch
	busy             bool
	onWritten        func(error)
}

type batch struct {
	data []byte
	// dirty is set when a sync is owed, which may be so with no data.
	dirty   bool
	replace bool
	waiters []func()
}

// Open replays the log, passing each record to read.
func Open[R any, P wire.Pointer[R]](env node.Env, read func(record *R) error) *Log[R] {
	l := &Log[R]{env: env, crc: crc32.MakeTable(crc32.Castagnoli)}
	l.onWritten, l.message = l.written, P(&l.record)
	data, err := env.Disk().Load()
	if err != nil {
		env.Halt(fmt.Errorf("cannot read the log: %w", err))
	}
	whole, err := l.replay(bytes.TrimRight(data, "\x00"), func(payload []byte) error {
		record := new(R)
		if err := wire.Decode(payload, P(record)); err != nil {
			return err
		}
		l.length++
		return read(record)
	})
	if err != nil {
		env.Halt(fmt.Errorf("the log is damaged at byte %d: %w", whole, err))
	}
	// What was read may be only in the page cache, so nothing that rests on it is
	// durable before one more sync.
	l.filling.dirty = true
	if whole < len(data) {
		env.Log(fmt.Sprintf("dropping %d bytes of a torn write", len(data)-whole))
		l.filling.data, l.filling.replace = data[:whole], true
	}
	return l
}

// replay returns the length of the sound records at the start of data.
func (l *Log[R]) replay(data []byte, read func([]byte) error) (int, error) {
	at := 0
	for len(data)-at > headerSize {
		rest := data[at:]
		if crc32.Checksum(rest[:4], l.crc) != binary.LittleEndian.Uint32(rest[4:]) {
			return at, errChecksum
		}
		end := headerSize + int(binary.LittleEndian.Uint32(rest))
		if end >= len(rest) {
			break
		}
		payload := rest[headerSize:end]
		if rest[end] != mark || crc32.Checksum(payload, l.crc) != binary.LittleEndian.Uint32(rest[8:]) {
			return at, errChecksum
		}
		if err := read(payload); err != nil {
			return at, err
		}
		at += end + 1
	}
	return at, nil
}

// Append adds a record. It goes to the disk with the next Sync.
func (l *Log[R]) Append(record R) {
	l.record = record
	l.length++
	b := &l.filling
	start := len(b.data)
	b.data = l.coder.Append(append(b.data, make([]byte, headerSize)...), l.message)
	header, payload := b.data[start:], b.data[start+headerSize:]
	binary.LittleEndian.PutUint32(header, uint32(len(payload)))
	binary.LittleEndian.PutUint32(header[4:], crc32.Checksum(header[:4], l.crc))
	binary.LittleEndian.PutUint32(header[8:], crc32.Checksum(payload, l.crc))
	b.data, b.dirty = append(b.data, mark), true
}

// Outgrown reports whether it is time to Reset a log in which each record replaces the
// earlier ones of its key. The file then follows the number of keys, and not of changes.
func (l *Log[R]) Outgrown(keys int) bool { return l.length >= recordsPerKey*keys+spareRecords }

// Reset discards all records. The log on the disk is swapped, atomically, for the
// records that are appended from now until the next Sync.
func (l *Log[R]) Reset() {
	l.length = 0
	b := &l.filling
	b.data, b.dirty, b.replace = b.data[:0], true, true
}

// Sync calls then, which may be nil, once all records so far are durable. That
// may be at once. Calls come in the order in which they were asked for.
func (l *Log[R]) Sync(then func()) {
	b := &l.filling
	switch {
	case then == nil:
	case b.dirty:
		b.waiters = append(b.waiters, then)
	case l.busy:
		l.writing.waiters = append(l.writing.waiters, then)
	default:
		then()
	}
	l.flush()
}

func (l *Log[R]) flush() {
	if l.busy || !l.filling.dirty {
		return
	}
	l.busy = true
	l.writing, l.filling = l.filling, batch{data: l.writing.data[:0], waiters: l.writing.waiters[:0]}
	if l.writing.replace {
		l.env.Disk().Replace(l.writing.data, l.onWritten)
	} else {
		l.env.Disk().Append(l.writing.data, l.onWritten)
	}
}

func (l *Log[R]) written(err error) {
	if err != nil {
		// After a failed sync nobody knows what the disk holds, and trying again
		// may report a success that is none.
		l.env.Halt(fmt.Errorf("cannot write the log: %w", err))
	}
	// A waiter may add waiters, which must come after it and its successors.
	for i := 0; i < len(l.writing.waiters); i++ {
		l.writing.waiters[i]()
	}
	clear(l.writing.waiters)
	l.busy = false
	l.flush()
}
