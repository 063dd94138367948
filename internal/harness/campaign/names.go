package campaign

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// A run's directory is named for its cell and its seed, so that one which no worker has
// reported can still be placed.

const shrunkSuffix = "-shrunk"

// slug makes a cell's name fit for a folder.
func slug(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	joined := cmp.Or(strings.Join(words, "-"), "run")
	return joined[:min(len(joined), 80)]
}

// stems returns what opens the names of each cell's runs. No two are the same.
func (s *Spec) stems() []string {
	stems, taken := make([]string, len(s.Cells)), map[string]bool{}
	for i := range s.Cells {
		if stems[i] = slug(s.Cells[i].Name); taken[stems[i]] {
			stems[i] += "_" + strconv.Itoa(i+1)
		}
		taken[stems[i]] = true
	}
	return stems
}

func runName(stem string, seed uint64) string { return fmt.Sprintf("%s-%d", stem, seed) }

// parseRunName undoes runName, with or without shrunkSuffix.
func parseRunName(name string) (stem string, seed uint64, ok bool) {
	name = strings.TrimSuffix(name, shrunkSuffix)
	dash := strings.LastIndexByte(name, '-')
	seed, err := strconv.ParseUint(name[dash+1:], 10, 64)
	return name[:max(dash, 0)], seed, err == nil
}
