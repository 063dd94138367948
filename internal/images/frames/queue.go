package frames

import (
	"context"
	"net"
	"sync"

	"github.com/adochaos/adochaos/internal/protocols/wire"
)

// The bounds of a Queue.
const (
	maxFrames = 8192
	maxBytes  = 2 * wire.MaxSize
)

// Queue holds frames on their way from a loop, which must not block, to a
// connection, which may.
type Queue struct {
	mu     sync.Mutex
	frames net.Buffers
	bytes  int
	filled chan struct{}
}

// NewQueue returns an empty Queue.
func NewQueue() *Queue { return &Queue{filled: make(chan struct{}, 1)} }

// Put adds a frame, or reports false if the queue is full.
func (q *Queue) Put(frame []byte) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.frames) >= maxFrames || q.bytes+len(frame) > maxBytes {
		return false
	}
	q.frames, q.bytes = append(q.frames, frame), q.bytes+len(frame)
	select {
	case q.filled <- struct{}{}:
	default:
	}
	return true
}

// Filled receives when a frame has been put since the last Take.
func (q *Queue) Filled() <-chan struct{} { return q.filled }

// Take empties the queue and returns what it held.
func (q *Queue) Take() net.Buffers {
	q.mu.Lock()
	defer q.mu.Unlock()
	select {
	case <-q.filled:
	default:
	}
	taken := q.frames
	q.frames, q.bytes = nil, 0
	return taken
}

// Pump writes frames to conn until a write fails or ctx ends. No frame is ever
// written twice.
func (q *Queue) Pump(ctx context.Context, conn net.Conn) {
	for ctx.Err() == nil {
		batch := q.Take()
		if _, err := batch.WriteTo(conn); err != nil {
			return
		}
		select {
		case <-q.filled:
		case <-ctx.Done():
		}
	}
}
