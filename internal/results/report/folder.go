package report

import (
	"path"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/results"
)

// Folder is a folder of results, as a page that links to them.
type Folder struct {
	Name string
	// Top is set if there is no folder above this one to go to.
	Top     bool
	Results []Result
	// Cut says that there are more results than were looked for.
	Cut   bool
	Files []File
}

// Result is a run or a campaign. With neither Run nor Campaign, it has no verdict that can be read.
type Result struct {
	// Path leads from the folder to the result, and Page names its report, if it has one.
	Path, Page string
	Run        *results.Summary
	Campaign   *results.Campaign
}

// File is anything else in a folder.
type File struct {
	Name string
	Dir  bool
	Size int
}

// FolderPage returns the page of a folder.
func FolderPage(f *Folder) ([]byte, error) { return render("folder.html", f) }

// Href returns the file's address from its folder.
func (f File) Href() string {
	if f.Dir {
		return address(f.Name + "/")
	}
	return address(f.Name)
}

// Files returns the address of the result's own folder.
func (r Result) Files() string { return address(r.Path + "/") }

// Link names the result, and leads to its report.
func (r Result) Link() Link {
	l := Link{Name: r.Path}
	if r.Path == "." {
		l.Name = "this folder"
	}
	if r.Page != "" {
		l.Href = address(path.Join(r.Path, r.Page))
	}
	return l
}

// Verdict returns what the result came to.
func (r Result) Verdict() checker.Verdict {
	switch {
	case r.Run != nil:
		return r.Run.Verdict
	case r.Campaign != nil:
		return r.Campaign.Verdict
	default:
		return checker.Unknown
	}
}

// Found says in a few words what is wrong.
func (r Result) Found() string {
	var found []string
	switch {
	case r.Run != nil:
		for _, f := range r.Run.Findings() {
			if f.Verdict != checker.Valid {
				found = append(found, f.Title())
			}
		}
		found = append(found, r.Run.Reasons...)
	case r.Campaign != nil:
		for i := range r.Campaign.Kinds {
			if k := &r.Campaign.Kinds[i]; !r.Campaign.Expected(k) && !slices.Contains(found, k.Title()) {
				found = append(found, k.Title())
			}
		}
		found = append(found, r.Campaign.Reasons...)
	default:
		return "It has no verdict that can be read. It may still be running; if not, adochaos report judges it."
	}
	const most = 3
	if len(found) > most {
		found = append(found[:most], "…")
	}
	return strings.Join(found, "; ")
}
