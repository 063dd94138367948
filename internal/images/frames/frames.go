// Package frames carries messages over TCP, between nodes and between the
// harness and a node. A frame is a length, a party and a payload. The party is
// the sending node on a link between nodes, and the client on the harness's link,
// which all clients share. The first frame holds the run's token.
package frames

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/adochaos/adochaos/internal/images/control"
	"github.com/adochaos/adochaos/internal/protocols/wire"
)

const (
	headerSize = 8
	maxToken   = 256
)

// ErrStranger reports a connection that did not open with the run's token.
var ErrStranger = errors.New("the other side does not hold the run's token")

// Encode returns m's frame, or false if it is longer than wire.MaxSize.
func Encode(table wire.Table, party uint32, m wire.Message) ([]byte, bool) {
	frame := table.Append(make([]byte, headerSize, 128), m)
	return seal(frame, party), len(frame)-headerSize <= wire.MaxSize
}

// Hello returns the frame that opens a connection.
func Hello(token control.Token, party uint32) []byte {
	return seal(append(make([]byte, headerSize), token...), party)
}

func seal(frame []byte, party uint32) []byte {
	binary.BigEndian.PutUint32(frame, uint32(len(frame)-headerSize))
	binary.BigEndian.PutUint32(frame[4:], party)
	return frame
}

// Reader reads frames from a connection.
type Reader struct {
	in      *bufio.Reader
	table   wire.Table
	payload []byte
}

// NewReader returns a Reader of the messages in table.
func NewReader(in io.Reader, table wire.Table) *Reader {
	return &Reader{in: bufio.NewReaderSize(in, 32<<10), table: table}
}

// Hello reads the first frame and returns its party.
func (r *Reader) Hello(token control.Token) (party uint32, err error) {
	size, party, err := r.header()
	if err != nil {
		return 0, err
	}
	if size > maxToken {
		return 0, ErrStranger
	}
	if err := r.fill(size); err != nil {
		return 0, err
	}
	if !token.Matches(control.Token(r.payload)) {
		return 0, ErrStranger
	}
	return party, nil
}

// Next returns the next message. It skips frames that are malformed or too long.
func (r *Reader) Next() (party uint32, m wire.Message, err error) {
	for {
		size, party, err := r.header()
		if err != nil {
			return 0, nil, err
		}
		if size > wire.MaxSize {
			if _, err := io.CopyN(io.Discard, r.in, int64(size)); err != nil {
				return 0, nil, err
			}
			continue
		}
		if err := r.fill(size); err != nil {
			return 0, nil, err
		}
		if m, err := r.table.Decode(r.payload); err == nil {
			return party, m, nil
		}
	}
}

// Size returns the length of the encoding of the message that Next returned last.
func (r *Reader) Size() int { return len(r.payload) }

func (r *Reader) header() (size, party uint32, err error) {
	if err := r.fill(headerSize); err != nil {
		return 0, 0, err
	}
	return binary.BigEndian.Uint32(r.payload), binary.BigEndian.Uint32(r.payload[4:]), nil
}

func (r *Reader) fill(size uint32) error {
	r.payload = slices.Grow(r.payload[:0], int(size))[:size]
	_, err := io.ReadFull(r.in, r.payload)
	return err
}
