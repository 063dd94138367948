package search

import "slices"

// class is the timed-out operations that do the same thing. Since none of them
// returns, it only matters how many have been called and how many were used.
type class struct {
	op    Op // the first of them, with the latest Stale
	calls []int32
	used  int32
}

// newPool returns the classes in the order of their first calls.
func newPool(ops []Op) []class {
	var pool []class
	index := map[Action]int{}
	for _, o := range ops {
		if o.Ret != Never {
			continue
		}
		if o.Stale == 0 {
			o.Stale = Never
		}
		i, ok := index[o.Action]
		if !ok {
			i, index[o.Action], pool = len(pool), len(pool), append(pool, class{op: o})
		}
		pool[i].calls = append(pool[i].calls, o.Call)
		pool[i].op.Stale = max(pool[i].op.Stale, o.Stale)
	}
	return pool
}

func (c *class) spent(now int32) bool { return int(c.used) == len(c.calls) || c.calls[c.used] > now }

// shortage says that at least so many of a class were used.
type shortage struct{ class, used int32 }

// blame is why a point of the search is a dead end: it is one whenever all of
// these shortages hold. Empty blame means that no thrift would have helped.
// It is sorted by class.
type blame []shortage

func (b blame) holds(pool []class) bool {
	for _, s := range b {
		if pool[s.class].used < s.used {
			return false
		}
	}
	return true
}

// implies reports whether o holds whenever b does.
func (b blame) implies(o blame) bool {
	for _, s := range o {
		for len(b) > 0 && b[0].class < s.class {
			b = b[1:]
		}
		if len(b) == 0 || b[0].class != s.class || b[0].used < s.used {
			return false
		}
	}
	return true
}

func (b blame) with(s shortage) blame {
	i := 0
	for i < len(b) && b[i].class < s.class {
		i++
	}
	if i < len(b) && b[i].class == s.class {
		b[i].used = max(b[i].used, s.used)
		return b
	}
	return slices.Insert(b, i, s)
}

// inherit adds the blame of a dead end that was reached by using one of the
// class via, if that is not noClass.
func (b blame) inherit(child blame, via int32) blame {
	for _, s := range child {
		if s.class == via {
			s.used--
		}
		if s.used > 0 {
			b = b.with(s)
		}
	}
	return b
}
