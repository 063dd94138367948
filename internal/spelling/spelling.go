// Package spelling words the error for a name that does not exist.
package spelling

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Unknown says that name is no known thing of its kind, offers the nearest known
// name if one is close, and lists them all.
func Unknown[S ~string](kind string, name S, known []S) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q: there are none to choose from", kind, name)
	}
	hint := ""
	if near, ok := nearest(name, known); ok {
		hint = fmt.Sprintf(" (did you mean %q?)", near)
	}
	return fmt.Errorf("unknown %s %q%s: choose from %s", kind, name, hint, Join(known, ", "))
}

// Join is strings.Join for any kind of name.
func Join[S ~string](names []S, separator string) string {
	plain := make([]string, len(names))
	for i, name := range names {
		plain[i] = string(name)
	}
	return strings.Join(plain, separator)
}

func nearest[S ~string](name S, known []S) (best S, found bool) {
	typed := strings.ToLower(string(name))
	limit := max(2, len(typed)/3) + 1
	for _, k := range known {
		d := levenshtein.ComputeDistance(typed, string(k))
		if len(typed) >= 3 && strings.Contains(string(k), typed) {
			d = min(d, 2)
		}
		if d < limit && d < len(k) {
			best, found, limit = k, true, d
		}
	}
	return best, found
}
