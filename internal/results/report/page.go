package report

import (
	"embed"
	"fmt"
	"html/template"
	"path/filepath"
	"strings"

	"github.com/adochaos/adochaos/internal/phrase"
	"github.com/adochaos/adochaos/internal/results"
)

//go:embed assets
var assets embed.FS

// writePage renders the template called name to a file.
func writePage[T runPage | campaignPage](path, name string, page *T) error {
	html, err := render(name, page)
	if err != nil {
		return fmt.Errorf("cannot make %s: %w", path, err)
	}
	return results.WriteFile(filepath.Dir(path), filepath.Base(path), html)
}

func render[T runPage | campaignPage | Folder](name string, page *T) ([]byte, error) {
	templates, err := template.New(name).Funcs(template.FuncMap{
		"count":   phrase.Count,
		"number":  phrase.Number,
		"counts":  phrase.Counts,
		"moment":  phrase.Moment,
		"seconds": phrase.Seconds,
		"clip":    phrase.Clip,
		"node":    phrase.Node,
		"nodes":   phrase.Nodes,
		"event":   phrase.Event,
		"css":     include[template.CSS],
		"js":      include[template.JS],
	}).ParseFS(assets, "assets/*.html")
	if err != nil {
		return nil, err
	}
	var html strings.Builder
	if err := templates.Execute(&html, page); err != nil {
		return nil, err
	}
	// The template has quoted all markup. Control characters are spelled out here,
	// over the whole page, so that no field can be missed.
	return []byte(phrase.Text(strings.ReplaceAll(html.String(), "\r\n", "\n"))), nil
}

// include joins assets. They are the only text that a page trusts.
func include[T template.CSS | template.JS](names ...string) (T, error) {
	var all []byte
	for _, name := range names {
		data, err := assets.ReadFile("assets/" + name)
		if err != nil {
			return "", err
		}
		all = append(all, data...)
	}
	return T(all), nil
}
