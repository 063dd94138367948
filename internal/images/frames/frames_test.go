package frames

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/smr"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

func TestGarbageAndOversizedFramesAreSkippedAndNotKept(t *testing.T) {
	table := wire.NewTable(smr.Messages()...)
	garbage, _ := Encode(table, 2, &wire.Raw{Data: []byte{0, 0xff}})
	empty, _ := Encode(table, 2, &wire.Raw{})
	oversized, fits := Encode(table, 2, &wire.Raw{Data: make([]byte, wire.MaxSize+1)})
	sound, _ := Encode(table, 2, &smr.Reply{Result: "7"})
	in := NewReader(bytes.NewReader(slices.Concat(garbage, empty, oversized, sound)), table)
	party, m, err := in.Next()
	if reply, _ := m.(*smr.Reply); fits || err != nil || party != 2 || reply == nil || reply.Result != "7" {
		t.Fatalf("got %+v from %d: %v", m, party, err)
	}
	if in.Size() != len(sound)-headerSize || cap(in.payload) > 1<<10 {
		t.Errorf("the message has %d bytes, and the reader keeps %d", in.Size(), cap(in.payload))
	}
	if _, _, err := in.Next(); !errors.Is(err, io.EOF) {
		t.Errorf("at the end: %v", err)
	}
}
