package byzantine

import (
	"bytes"
	"math/rand/v2"
	"reflect"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// splice returns m with one part taken from an earlier message of its type, or nil if no
// other message comes of that. Every part is genuine and every seal sound, so it is stopped
// only by the checks that the parts belong together, which no random damage ever reaches.
func (l *liar) splice(m wire.Message) wire.Message {
	donor := l.recall(m)
	if donor == nil {
		return nil
	}
	hybrid := reflect.New(reflect.TypeOf(m).Elem())
	hybrid.Elem().Set(reflect.ValueOf(m).Elem())
	graft(l.Rand(), hybrid.Elem(), reflect.ValueOf(donor).Elem())
	table := l.honest.Messages
	data := table.Append(nil, hybrid.Interface().(wire.Message))
	if bytes.Equal(data, table.Append(nil, m)) {
		return nil
	}
	// As bytes it meets the decoder, like anything that a container receives.
	return &wire.Raw{Data: data}
}

// recall returns another message of m's type that the node has heard or sent, or nil.
func (l *liar) recall(m wire.Message) (chosen wire.Message) {
	seen := 0
	for _, memory := range [...]*[32]wire.Message{&l.recent, &l.old} {
		for _, other := range memory {
			if other != m && reflect.TypeOf(other) == reflect.TypeOf(m) {
				if seen++; l.Rand().IntN(seen) == 0 {
					chosen = other
				}
			}
		}
	}
	return chosen
}

// graft sets one exported field of a struct, or one within that, to the donor's. It follows
// no pointer, since what lies behind one is shared with the true message.
func graft(r *rand.Rand, into, donor reflect.Value) {
	if into.Kind() != reflect.Struct || into.NumField() == 0 {
		return
	}
	i := r.IntN(into.NumField())
	switch part := into.Field(i); {
	case !part.CanSet():
	case part.Kind() == reflect.Struct && r.IntN(2) == 0:
		graft(r, part, donor.Field(i))
	default:
		part.Set(donor.Field(i))
	}
}
