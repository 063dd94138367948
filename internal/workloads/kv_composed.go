package workloads

import (
	"strconv"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/settings"
)

// The stores that keep values and their sizes in separate objects.
const (
	KVLock     Name = "kv-lock"
	KVLockFree Name = "kv-lock-free"
)

// Their objects.
const (
	dataObject = iota
	metaObject
	lockObject
)

func kvLockKind() Kind {
	k := storeKind(KVLock, "kv over three objects: the values, their sizes and a lock (ADO Figure 4.9)")
	k.Options = append(k.Options, lockOption())
	k.Objects = func(settings.Values) []string { return []string{"data", "meta", "lock"} }
	k.Application = func(v settings.Values) Application {
		w := &kvLock{locking: newLocking(v, oneStore())}
		w.storeCalls = newStoreCalls(v, &w.locks)
		return w
	}
	return k
}

func kvLockFreeKind() Kind {
	k := storeKind(KVLockFree, "kv over two objects and no lock: a vector of values, and their sizes and indexes (ADO Figure 4.10)")
	k.Objects = func(settings.Values) []string { return []string{"data", "meta"} }
	k.Application = func(v settings.Values) Application { return &kvLockFree{newStoreCalls(v, new(oneStore()))} }
	return k
}

// metadata is an entry of the object meta, as in "7,12": a size, and perhaps a note.
type metadata struct {
	size int64
	note string
}

func metadataOf(value, note string) string { return strconv.Itoa(len(value)) + "," + note }

func (s *session) metadata(result smr.Result) metadata {
	if result == smr.Nil {
		return metadata{}
	}
	size, note, _ := strings.Cut(string(result), ",")
	return metadata{s.number(smr.Result(size)), note}
}

// kvLockFree notes in meta the index of the value.
type kvLockFree struct{ storeCalls }

// vector is the key of the one vector in data.
const vector = "values"

func (w *kvLockFree) run(s *session, c Call) {
	key, value := word(c.Key), w.take(c)
	if s.begin(c.F, value, c.F != set); c.F == set {
		s.rules.publish(s, key, padded(c.Value))
		s.succeed(value)
		return
	}
	switch meta := s.metadata(s.call(metaObject, smr.Read, key)); {
	case c.F == getMeta:
		s.succeed(onKey(c.Key, history.Int(meta.size)))
	case meta.note == "":
		s.succeed(value)
	default:
		s.succeed(onKey(c.Key, textValue(string(s.call(dataObject, smr.Get, vector, meta.note)))))
	}
}

// publishValueFirst is Figure 4.10's set: no index is seen before its value is there.
func publishValueFirst(s *session, key, value string) {
	index := word(s.number(s.call(dataObject, smr.Append, vector, value)))
	s.decides = true
	s.do(metaObject, smr.Write, key, metadataOf(value, index))
}

type kvLock struct {
	storeCalls
	locking
	owners int64
}

func (w *kvLock) run(s *session, c Call) {
	value := w.take(c)
	s.begin(c.F, value, c.F != set)
	w.owners++
	lock, owner := c.Key/maxKeys, w.owners
	ask := func(verb smr.Verb) smr.Result {
		if verb == smr.Tick {
			return s.call(lockObject, verb, word(lock))
		}
		return s.call(lockObject, verb, word(lock), word(owner))
	}
	inTime := true
	held := w.hold(tenure{s, lock, owner, ask}, func(ticket smr.Result) {
		if w.kind == timeoutLock {
			value, inTime = underLease(s, c, value, s.rules.show(word(s.number(ticket))))
		} else {
			value = underLock(s, c, value)
		}
	})
	switch {
	case !held:
		s.fail("the lock is taken")
	case !inTime:
		s.fail("the lock timed out")
	default:
		s.succeed(value)
	}
}

// underLock is the critical section of Figure 4.9. It returns the completion's value.
func underLock(s *session, c Call, invoked history.Value) history.Value {
	switch key := word(c.Key); c.F {
	case set:
		s.decides = true
		s.do(metaObject, smr.Write, key, metadataOf(padded(c.Value), ""))
		s.do(dataObject, smr.Write, key, padded(c.Value))
		return invoked
	case getMeta:
		return onKey(c.Key, history.Int(s.metadata(s.call(metaObject, smr.Read, key)).size))
	default:
		return onKey(c.Key, textValue(string(s.call(dataObject, smr.Read, key))))
	}
}

// underLease is underLock for a lock that can be lost halfway, where Figure 4.9 would leave
// a new size beside an old value. A set takes effect by noting its value in meta, where it
// stays until data has it, and each object refuses a write with an older ticket than its last.
func underLease(s *session, c Call, invoked history.Value, ticket string) (_ history.Value, inTime bool) {
	key := word(c.Key)
	if c.F == set {
		write := func(object int, entry string) bool {
			result := s.call(object, smr.FencedWrite, key, ticket, entry)
			s.expect(result == smr.Done || result == smr.Refusal, result)
			return result == smr.Done
		}
		value := padded(c.Value)
		s.decides = true
		if inTime = write(metaObject, metadataOf(value, value)); inTime && write(dataObject, value) {
			write(metaObject, metadataOf(value, ""))
		}
		return invoked, inTime
	}
	meta := s.metadata(s.call(metaObject, smr.FencedRead, key))
	if c.F == getMeta {
		return onKey(c.Key, history.Int(meta.size)), true
	}
	if meta.note == "" {
		meta.note = string(s.call(dataObject, smr.FencedRead, key))
	}
	return onKey(c.Key, textValue(meta.note)), true
}
