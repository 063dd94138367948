package workloads

import (
	"math/rand/v2"
	"slices"
)

// window hands out a few keys at a time, and replaces each when it has had its share of
// operations. That keeps each object, and each search for its order, small.
type window struct {
	live []int64
	// left holds the draws that remain for each live key, of life.
	left []int
	life int
	// fresh is above every key so far.
	fresh int64
	// recent holds the keys that were last used, the latest last.
	recent []int64
}

// pastKeys is how many keys, besides the live ones, are asked about after healing.
const pastKeys = 4

func newWindow(keys, life int) window {
	w := window{live: make([]int64, keys), left: make([]int, keys), life: life}
	for i := range keys {
		w.replace(i)
	}
	return w
}

func (w *window) replace(i int) {
	w.live[i], w.left[i] = w.fresh, w.life
	w.fresh++
}

func (w *window) draw(r *rand.Rand) int64 {
	i := r.IntN(len(w.live))
	key := w.live[i]
	if w.left[i]--; w.left[i] == 0 {
		w.replace(i)
	}
	return key
}

// retire replaces a key before its time.
func (w *window) retire(key int64) {
	if i := slices.Index(w.live, key); i >= 0 {
		w.replace(i)
	}
}

// use notes a key, which under a script was never drawn.
func (w *window) use(key int64) {
	w.fresh = max(w.fresh, key+1)
	if i := slices.Index(w.recent, key); i >= 0 {
		w.recent = slices.Delete(w.recent, i, i+1)
	} else if len(w.recent) == len(w.live)+pastKeys {
		w.recent = slices.Delete(w.recent, 0, 1)
	}
	w.recent = append(w.recent, key)
}
