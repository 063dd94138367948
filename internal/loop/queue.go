package loop

import "time"

// queue is a heap of events by time, and by arrival among equal times. The
// events stand apart from the heap so that sifting moves no pointers, which
// spares the garbage collector's write barrier in the simulator's hottest loop.
type queue struct {
	heap   []slot
	events []Event
	free   []uint32
	seq    uint32
}

type slot struct {
	at    time.Duration
	seq   uint32
	event uint32
}

func (a slot) before(b slot) bool {
	// The signed difference keeps the order when seq wraps around.
	return a.at < b.at || a.at == b.at && int32(a.seq-b.seq) < 0
}

func (q *queue) push(at time.Duration, e Event) {
	q.seq++
	s := slot{at: at, seq: q.seq}
	if n := len(q.free); n > 0 {
		s.event, q.free = q.free[n-1], q.free[:n-1]
		q.events[s.event] = e
	} else {
		s.event = uint32(len(q.events))
		q.events = append(q.events, e)
	}
	q.heap = append(q.heap, s)
	h := q.heap
	i := len(h) - 1
	for ; i > 0 && s.before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = s
}

func (q *queue) pop() (time.Duration, Event) {
	h := q.heap
	top, last := h[0], h[len(h)-1]
	h = h[:len(h)-1]
	q.heap = h
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(last) {
			break
		}
		h[i], i = h[child], child
	}
	if len(h) > 0 {
		h[i] = last
	}
	q.free = append(q.free, top.event)
	return top.at, q.events[top.event]
}
