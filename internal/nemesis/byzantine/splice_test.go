package byzantine

import (
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// letter has a part within a part, and one that no liar can touch.
type letter struct {
	Head struct{ From, To uint8 }
	Body uint8
	seal uint8
}

func (m *letter) Code(c *wire.Coder) {
	for _, part := range []*uint8{&m.Head.From, &m.Head.To, &m.Body, &m.seal} {
		wire.Uint(c, part)
	}
}

func (m *letter) parts() [4]uint8 { return [4]uint8{m.Head.From, m.Head.To, m.Body, m.seal} }

func letterOf(n uint8) *letter {
	return &letter{Head: struct{ From, To uint8 }{n, n}, Body: n, seal: n}
}

func TestASpliceTakesOnePartOfAnEarlierMessageOfItsType(t *testing.T) {
	l, truth := newRig(1).liar(), letterOf(2)
	l.honest = node.Protocol{Messages: wire.NewTable(&word{}, &letter{})}
	l.hear(3, &word{"a"})
	if l.hear(1, truth); l.splice(truth) != nil {
		t.Fatal("a message was spliced with itself, or with one of another type")
	}
	l.hear(3, letterOf(1))
	got := map[[4]uint8]bool{}
	for range 200 {
		if raw, ok := l.splice(truth).(*wire.Raw); ok {
			m, err := l.honest.Messages.Decode(raw.Data)
			if err != nil {
				t.Fatal(err)
			}
			got[m.(*letter).parts()] = true
		}
	}
	want := [][4]uint8{{1, 1, 2, 2}, {1, 2, 2, 2}, {2, 1, 2, 2}, {2, 2, 1, 2}}
	for _, parts := range want {
		if !got[parts] {
			t.Errorf("%v is never sent", parts)
		}
	}
	if len(got) != len(want) || *truth != *letterOf(2) {
		t.Errorf("it sends %v, and the true message is now %v", got, *truth)
	}
}
