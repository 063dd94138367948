package wire

import (
	"bytes"
	"errors"
	"reflect"
	"testing"
)

type sample struct {
	small  uint8
	large  uint64
	flag   bool
	text   string
	digest [3]byte
	list   []sample
	next   *sample
}

func (s *sample) Code(c *Coder) {
	Uint(c, &s.small)
	Uint(c, &s.large)
	Bool(c, &s.flag)
	String(c, &s.text)
	Fixed(c, s.digest[:])
	Slice(c, &s.list, Struct)
	Optional(c, &s.next)
}

func full() *sample {
	return &sample{255, 1<<64 - 1, true, "héllo", [3]byte{1, 2, 3}, []sample{{small: 1}, {text: "x"}}, &sample{large: 7}}
}

func TestAMessageSurvivesItsEncoding(t *testing.T) {
	table := NewTable(&sample{})
	got, err := table.Decode(table.Append(nil, full()))
	if err != nil || !reflect.DeepEqual(got, full()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMalformedMessagesAreRefused(t *testing.T) {
	table := NewTable(&sample{})
	whole, deep := table.Append(nil, full()), &sample{}
	for range maxDepth {
		deep = &sample{next: deep}
	}
	cases := map[string][]byte{
		"an unknown type":       append([]byte{1}, whole[1:]...),
		"bytes left over":       append(bytes.Clone(whole), 0),
		"a number out of range": {0, 0x80, 2, 0, 0, 0, 0, 0, 0, 0, 0},
		"a flag of 2":           {0, 0, 0, 2, 0, 0, 0, 0, 0, 0},
		"a vast list":           {0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, 0x7f, 0},
		"too deep":              table.Append(nil, deep),
		"too long":              table.Append(nil, &sample{text: string(make([]byte, MaxSize))}),
	}
	for n := range whole {
		cases["cut to "+string(rune('A'+n))] = whole[:n]
	}
	for name, data := range cases {
		if _, err := table.Decode(data); !errors.Is(err, errMalformed) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRawBytesGoOutAsTheyAre(t *testing.T) {
	if got := NewTable().Append([]byte{1}, &Raw{Data: []byte{9, 8}}); !bytes.Equal(got, []byte{1, 9, 8}) {
		t.Errorf("got %v", got)
	}
}
