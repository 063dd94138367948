package linearizable

import (
	"errors"
	"fmt"

	"github.com/adochaos/adochaos/internal/history"
)

// keyring takes the key off each operation, and numbers the keys as they come.
type keyring struct {
	independent bool
	// named says that operations have a key field. The first one settles it.
	named bool
	// names has each key, or one nil for a history without keys.
	names  []*history.Value
	ints   map[int64]int
	others map[string]int
	text   []byte
	// nothing stays nil.
	nothing history.Value
}

// keyed is an operation's key and, without it, its two values. They point into
// the call's lines, since copying values is much of what a check costs.
type keyed struct {
	key int
	// out points to nil unless the operation is ok.
	in, out *history.Value
}

func (r *keyring) open(c *call) (keyed, error) {
	k := keyed{in: &c.invocation.Value, out: &r.nothing}
	if c.ended(history.OK) {
		k.out = &c.completion.Value
	}
	if r.independent {
		return r.openPair(c, k)
	}
	key := c.invocation.Key
	if len(r.names) == 0 {
		r.named = key != nil
	}
	switch {
	case r.named != (key != nil):
		return k, badLine(c.invocation, errors.New("some operations have a key field and others have none"))
	case key == nil && len(r.names) == 0:
		r.names = append(r.names, nil)
	case key == nil:
	case c.completion != nil && c.completion.Key != nil && !c.completion.Key.Equal(*key):
		return k, otherKey(c, *key, *c.completion.Key)
	default:
		k.key = r.number(key)
	}
	return k, nil
}

func (r *keyring) openPair(c *call, k keyed) (keyed, error) {
	in, _ := k.in.AsList()
	if len(in) != 2 {
		return k, badLine(c.invocation, notPair(*k.in))
	}
	k.key, k.in = r.number(&in[0]), &in[1]
	if k.out.IsNil() {
		return k, nil
	}
	switch out, _ := k.out.AsList(); {
	case len(out) != 2:
		return k, badLine(c.completion, notPair(*k.out))
	case !out[0].Equal(in[0]):
		return k, otherKey(c, in[0], out[0])
	default:
		k.out = &out[1]
	}
	return k, nil
}

func notPair(v history.Value) error {
	return fmt.Errorf("with independent keys a value is a [key value] pair, not %v", v)
}

func otherKey(c *call, invoked, completed history.Value) error {
	return badLine(c.completion, fmt.Errorf("the operation completes on key %v, but at %s it was invoked on key %v", completed, place(c.invocation), invoked))
}

func (r *keyring) number(key *history.Value) int {
	if r.ints == nil {
		r.ints, r.others = map[int64]int{}, map[string]int{}
	}
	if n, ok := key.AsInt(); ok {
		if id, ok := r.ints[n]; ok {
			return id
		}
		r.ints[n] = len(r.names)
	} else {
		r.text = key.AppendEDN(r.text[:0])
		if id, ok := r.others[string(r.text)]; ok {
			return id
		}
		r.others[string(r.text)] = len(r.names)
	}
	r.names = append(r.names, new(*key))
	return len(r.names) - 1
}
