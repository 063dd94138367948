// Package wire encodes messages and log records. A type describes its fields
// once, in a Code method that serves for both writing and reading, so the two
// cannot drift apart. Equal values give equal bytes. Reading never panics, and
// allocates no more than a small multiple of its input.
package wire

import (
	"encoding/binary"
	"errors"
)

// Message is anything with an encoding. Code passes each field to c in order.
type Message interface{ Code(c *Coder) }

// Coder writes or reads one Message.
type Coder struct {
	buf     []byte
	reading bool
	bad     bool
	depth   int
}

// maxDepth keeps a message of a recursive type from exhausting the stack.
const maxDepth = 32

// errMalformed reports bytes that are not the encoding of the expected message.
var errMalformed = errors.New("malformed message")

// Append appends the encoding of m to buf.
func Append(buf []byte, m Message) []byte {
	var c Coder
	return c.Append(buf, m)
}

// Append is like the function Append, but reuses c and so allocates nothing.
func (c *Coder) Append(buf []byte, m Message) []byte {
	*c = Coder{buf: buf}
	m.Code(c)
	return c.buf
}

// Decode fills m from data, all of which it must use.
func Decode(data []byte, m Message) error {
	c := Coder{buf: data, reading: true}
	m.Code(&c)
	if c.bad || len(c.buf) > 0 {
		return errMalformed
	}
	return nil
}

// Reading reports whether c fills in fields, as opposed to writing them out.
func (c *Coder) Reading() bool { return c.reading }

// Require makes reading fail unless ok holds.
func (c *Coder) Require(ok bool) {
	if c.reading && !ok {
		c.bad, c.buf = true, nil
	}
}

// Uint codes an unsigned integer.
func Uint[T ~uint8 | ~uint16 | ~uint32 | ~uint64](c *Coder, v *T) {
	if !c.reading {
		c.buf = binary.AppendUvarint(c.buf, uint64(*v))
		return
	}
	x, n := binary.Uvarint(c.buf)
	c.Require(n > 0 && uint64(T(x)) == x)
	if !c.bad {
		*v, c.buf = T(x), c.buf[n:]
	}
}

// Bool codes a boolean.
func Bool(c *Coder, v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	Uint(c, &b)
	c.Require(b <= 1)
	if c.reading {
		*v = b == 1
	}
}

// length codes the size of something that takes at least a byte per element.
func (c *Coder) length(n int) int {
	size := uint64(n)
	Uint(c, &size)
	c.Require(size <= uint64(len(c.buf)))
	if c.bad {
		return 0
	}
	return int(size)
}

// String codes a string.
func String[T ~string](c *Coder, v *T) {
	n := c.length(len(*v))
	if c.reading {
		*v, c.buf = T(c.buf[:n]), c.buf[n:]
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// Fixed codes exactly len(v) bytes, such as a digest.
func Fixed(c *Coder, v []byte) {
	if !c.reading {
		c.buf = append(c.buf, v...)
		return
	}
	c.Require(len(v) <= len(c.buf))
	c.buf = c.buf[copy(v, c.buf):]
}

// Slice codes a slice whose elements each take at least one byte.
func Slice[T any](c *Coder, v *[]T, element func(*Coder, *T)) {
	n := c.length(len(*v))
	if !c.reading {
		for i := range *v {
			element(c, &(*v)[i])
		}
		return
	}
	c.depth++
	c.Require(c.depth <= maxDepth)
	*v = nil
	for i := 0; i < n && !c.bad; i++ {
		var zero T
		*v = append(*v, zero)
		element(c, &(*v)[i])
	}
	c.depth--
}

// Pointer is a pointer to a T that is a Message.
type Pointer[T any] interface {
	*T
	Message
}

// Struct codes a nested message. It suits Slice.
func Struct[T any, P Pointer[T]](c *Coder, v *T) { P(v).Code(c) }

// Present codes a nested message behind a pointer that is never nil.
func Present[T any, P Pointer[T]](c *Coder, v **T) {
	if c.reading {
		*v = new(T)
	}
	P(*v).Code(c)
}

// Optional codes a nested message that may be nil.
func Optional[T any, P Pointer[T]](c *Coder, v **T) {
	present := *v != nil
	Bool(c, &present)
	c.depth++
	c.Require(c.depth <= maxDepth)
	if present && !c.bad {
		if c.reading {
			*v = new(T)
		}
		P(*v).Code(c)
	}
	c.depth--
}
