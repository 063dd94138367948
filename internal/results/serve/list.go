package serve

import (
	"encoding/json"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/results"
	"github.com/adochaos/adochaos/internal/results/report"
)

const (
	// maxDepth is how far below a folder its page looks for results.
	maxDepth = 3
	// maxVisited bounds that search, and maxOutcome what is read of one result.
	maxVisited = 5000
	maxOutcome = 64 << 20
)

// list describes a folder: its own files, and the runs and campaigns in and below it.
func (s *Server) list(dir string) (*report.Folder, error) {
	entries, err := fs.ReadDir(s.root.FS(), dir)
	if err != nil {
		return nil, err
	}
	folder := &report.Folder{Name: path.Join(filepath.Base(s.root.Name()), dir), Top: dir == "."}
	if own, found := s.result(dir, "."); found {
		folder.Results = append(folder.Results, own)
	}
	visited := 0
	var search func(rel string, depth int)
	search = func(rel string, depth int) {
		// A folder that cannot be read shows its error on its own page.
		below, _ := fs.ReadDir(s.root.FS(), path.Join(dir, rel))
		// Names begin with the time, so the latest come first.
		for _, entry := range slices.Backward(below) {
			name := path.Join(rel, entry.Name())
			if !entry.IsDir() || hidden(entry.Name()) {
				continue
			}
			if visited++; visited > maxVisited {
				folder.Cut = true
			} else if result, found := s.result(dir, name); found {
				folder.Results = append(folder.Results, result)
			} else if depth < maxDepth {
				search(name, depth+1)
			}
		}
	}
	search(".", 1)
	listed := map[string]bool{}
	for _, result := range folder.Results {
		listed[result.Path] = true
	}
	for _, entry := range entries {
		info, err := s.root.Stat(path.Join(dir, entry.Name()))
		if err == nil && !hidden(entry.Name()) && !listed[entry.Name()] && (info.IsDir() || info.Mode().IsRegular()) {
			folder.Files = append(folder.Files, report.File{Name: entry.Name(), Dir: info.IsDir(), Size: int(info.Size())})
		}
	}
	return folder, nil
}

func (s *Server) has(name string) bool {
	_, err := s.root.Stat(name)
	return err == nil
}

// result describes dir/rel, if that is a run or a campaign.
func (s *Server) result(dir, rel string) (report.Result, bool) {
	r, at := report.Result{Path: rel}, path.Join(dir, rel)
	switch {
	case s.has(path.Join(at, results.CampaignFile)):
		r.Page, r.Campaign = results.IndexFile, load[results.Campaign](s, path.Join(at, results.CampaignFile))
	case s.has(path.Join(at, results.TestFile)):
		r.Page, r.Run = results.ReportFile, load[results.Summary](s, path.Join(at, results.SummaryFile))
	default:
		return r, false
	}
	if !s.has(path.Join(at, r.Page)) {
		r.Page = ""
	}
	return r, true
}

// load returns nil for a file that is missing, damaged, or of a format that this build does not know.
func load[T results.Summary | results.Campaign](s *Server, name string) *T {
	file, _, err := s.open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	var header struct{ Format int }
	outcome := new(T)
	data, err := io.ReadAll(io.LimitReader(file, maxOutcome))
	if err != nil || json.Unmarshal(data, &header) != nil || header.Format < 1 || header.Format > results.Format || json.Unmarshal(data, outcome) != nil {
		return nil
	}
	return outcome
}
