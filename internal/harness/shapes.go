package harness

import "github.com/adochaos/adochaos/internal/checker/qtree"

// shapes counts the shapes in the run's QTrees. It returns nil if nothing was committed in one.
func (r *records) shapes() map[string]int {
	for _, s := range r.streams {
		if c, ok := s.Stream.(interface{ Shapes() map[qtree.Shape]int }); ok && r.tally.commits > 0 {
			counts := map[string]int{}
			for shape, n := range c.Shapes() {
				counts[string(shape)] = n
			}
			return counts
		}
	}
	return nil
}
