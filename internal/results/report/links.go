package report

import (
	"cmp"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/adochaos/adochaos/internal/results"
)

// Link names a page, and has no Href if that is not there.
type Link struct{ Name, Href string }

func address(rel string) string { return (&url.URL{Path: "./" + rel}).EscapedPath() }

// linkToRun finds the report of a run, whose path was recorded when the campaign
// was in origin. The campaign is now in dir, and may have been moved there.
func linkToRun(dir, origin, run string) Link {
	var candidates []string
	parts := strings.Split(filepath.ToSlash(run), "/")
	if rel, err := relative(cmp.Or(origin, dir), run); err == nil {
		candidates = append(candidates, rel)
	}
	for i := range parts {
		if tail := filepath.Join(parts[i:]...); filepath.IsLocal(tail) {
			candidates = append(candidates, tail)
		}
	}
	l := Link{Name: filepath.Base(run)}
	for _, rel := range candidates {
		l.Href = cmp.Or(l.Href, href(dir, filepath.Join(rel, results.ReportFile)))
	}
	return l
}

func relative(base, path string) (string, error) {
	base, err := filepath.Abs(base)
	if err != nil {
		return "", err
	}
	if path, err = filepath.Abs(path); err != nil {
		return "", err
	}
	return filepath.Rel(base, path)
}

// href returns the address of dir/rel from a page in dir, if there is such a file.
func href(dir, rel string) string {
	if _, err := os.Stat(filepath.Join(dir, rel)); err != nil {
		return ""
	}
	return address(filepath.ToSlash(rel))
}
