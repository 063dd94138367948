package diagram

import (
	"testing"

	"github.com/adochaos/adochaos/internal/protocols/node"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

type phase uint8

func (p phase) String() string { return []string{"prepare", "commit"}[p] }

type seal struct {
	signer    node.ID
	signature node.Signature
}

type header struct{ view uint64 }

type sample struct {
	header
	phase   phase
	granted bool
	text    string
	voters  node.Set
	seals   []seal
	digest  [32]byte
	data    []byte
	next    *sample
}

func (*sample) Code(*wire.Coder) {}

func TestAnyMessageIsPutIntoWords(t *testing.T) {
	loop := &sample{phase: 1}
	loop.next = loop
	for want, m := range map[string]*sample{
		"phase prepare":                 {},
		"view 3, phase commit, granted": {header: header{3}, phase: 1, granted: true},
		`phase 9, text "\x1b[5m"`:       {phase: 9, text: "\x1b[5m"},
		"phase prepare, voters n1,n3, seals [n1 n2 n3 +1]": {
			voters: node.SetOf(1, 3), seals: []seal{{signer: 1, signature: "sealed"}, {signer: 2}, {signer: 3}, {signer: 4}},
		},
		"phase prepare, digest ab01…, data (2 bytes)": {digest: [32]byte{0xab, 1}, data: []byte("xy")},
		"phase prepare, text (3 bytes)":               {text: "\x01\xffa"},
	} {
		if got := fields(m); got != want || typeName(m) != "sample" {
			t.Errorf("got %s %s, want %s", typeName(m), got, want)
		}
	}
	if got := fields(loop); got != "phase commit, next {phase commit, next {phase commit, next …}}" {
		t.Errorf("a message that holds itself gives %s", got)
	}
}
