package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// The names in a run directory and in a campaign directory.
const (
	TestFile     = "test.json"
	HistoryFile  = "history.jsonl"
	MethodsFile  = "methods.jsonl"
	TraceFile    = "trace.jsonl"
	FaultsFile   = "faults.jsonl"
	LogsDir      = "logs"
	MessagesFile = "messages.json"
	SummaryFile  = "results.json"
	JUnitFile    = "junit.xml"
	ReportFile   = "report.html"
	CampaignFile = "campaign.json"
	IndexFile    = "index.html"
)

// MakeDir makes the new folder parent/name, or name-2, name-3 and so on if that
// is taken. No two callers get the same folder, in whatever processes they are.
func MakeDir(parent, name string) (string, error) {
	if name == "." || !filepath.IsLocal(name) || filepath.Base(name) != name {
		return "", fmt.Errorf("%q cannot name a folder in %s", name, parent)
	}
	parent = filepath.Clean(parent)
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", writeError(parent, err)
	}
	base := filepath.Join(parent, name)
	for dir, n := base, 2; ; dir, n = fmt.Sprintf("%s-%d", base, n), n+1 {
		err := os.Mkdir(dir, 0o777)
		if err == nil {
			return dir, nil
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", writeError(dir, err)
		}
	}
}

// WriteFile replaces dir/name with data in one step, so that a reader sees the
// old file or the new one, and a failure leaves the old one.
func WriteFile(dir, name string, data []byte) error {
	path := filepath.Join(dir, name)
	temp, err := os.CreateTemp(dir, partialPrefix(name)+"*")
	if err != nil {
		return writeError(path, err)
	}
	_, err = temp.Write(data)
	if closed := temp.Close(); err == nil {
		err = closed
	}
	if err == nil {
		// Some file systems have no modes, and the data matters more.
		_ = os.Chmod(temp.Name(), 0o644)
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
		return writeError(path, err)
	}
	return nil
}

func partialPrefix(name string) string { return "." + name + ".partial-" }

// RemovePartial removes what a kill in WriteFile has left of the named files, if it can.
// Nobody else may be writing them.
func RemovePartial(dir string, names ...string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(entry.Name(), partialPrefix(name)) }) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// WriteSummary writes a run's results.json and junit.xml.
func WriteSummary(dir string, s *Summary) error {
	stamped := *s
	stamped.Format = Format
	return writeOutcome(dir, SummaryFile, &stamped, runJUnit(s))
}

// WriteCampaign writes a campaign's campaign.json and junit.xml.
func WriteCampaign(dir string, c *Campaign) error {
	stamped := *c
	stamped.Format = Format
	return writeOutcome(dir, CampaignFile, &stamped, campaignJUnit(c))
}

// writeOutcome writes the JSON last, so that where it stands the JUnit does too.
func writeOutcome[T Summary | Campaign](dir, name string, outcome *T, suite junitSuite) error {
	junit, err := suite.encode()
	if err != nil {
		return fmt.Errorf("cannot encode %s: %w", filepath.Join(dir, JUnitFile), err)
	}
	if err := WriteFile(dir, JUnitFile, junit); err != nil {
		return err
	}
	return writeJSON(dir, name, outcome)
}

func writeJSON[T Summary | Campaign | Diagram](dir, name string, v *T) error {
	data, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return fmt.Errorf("cannot encode %s: %w", filepath.Join(dir, name), err)
	}
	return WriteFile(dir, name, append(data, '\n'))
}

func writeError(path string, err error) error {
	err = cause(err)
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return fmt.Errorf("cannot write %s: the disk is full (%w); free some space, or choose another folder with --out", path, err)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS), errors.Is(err, syscall.ENOTDIR):
		return fmt.Errorf("cannot write %s: %w; choose another folder with --out", path, err)
	default:
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
}

// cause drops the path from an error whose wrapper names it already.
func cause(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return failed.Err
	}
	return err
}
