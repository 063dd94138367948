package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/adochaos/adochaos/internal/history"
)

var errNewer = errors.New("a newer adochaos wrote it, so upgrade to read it")

// Run is a run directory read back.
type Run struct {
	Dir string
	// Test is test.json, which the harness decodes.
	Test      []byte
	Ops       []history.Op
	Events    []history.Event
	Incidents []history.Incident
	// Methods are the calls that the operations made on their objects, where they are procedures.
	Methods []history.Op
	// Summary is nil if the run has not been judged.
	Summary *Summary
	// Diagram is nil unless the run failed in the simulator.
	Diagram *Diagram
	// Warnings say what was missing from the directory, or skipped.
	Warnings []string
	// Complete says that the Ended incident is there, and that no stream has been
	// removed or cut since.
	Complete bool
}

// IsCampaign reports whether dir is a campaign directory.
func IsCampaign(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, CampaignFile))
	return err == nil
}

// LoadTest reads only a run's test.json.
func LoadTest(dir string) ([]byte, error) {
	test, err := readMarker(dir, TestFile, "run")
	if err != nil && IsCampaign(dir) {
		err = fmt.Errorf("%w; it holds a campaign, so name one of the runs in it", err)
	}
	return test, err
}

// Load reads a run directory, including one whose harness was killed.
func Load(dir string) (*Run, error) {
	test, err := LoadTest(dir)
	if err != nil {
		return nil, err
	}
	run := &Run{Dir: dir, Test: test}
	// The faults are read first: if the run is still going, an Ended read later
	// would vouch for lines that were not there yet.
	err = loadStream(run, FaultsFile, history.ReadIncidents, &run.Incidents, 0)
	var end history.Incident
	if at := slices.IndexFunc(run.Incidents, func(i history.Incident) bool { return i.Type == history.Ended }); at >= 0 {
		run.Complete, end = true, run.Incidents[at]
	}
	if err == nil {
		err = loadStream(run, HistoryFile, history.ReadOps, &run.Ops, end.Ops)
	}
	if _, absent := os.Stat(filepath.Join(dir, MethodsFile)); err == nil && (absent == nil || end.Methods > 0) {
		err = loadStream(run, MethodsFile, history.ReadOps, &run.Methods, end.Methods)
	}
	if err == nil {
		err = loadStream(run, TraceFile, history.ReadTrace, &run.Events, end.Events)
	}
	if err != nil {
		return nil, err
	}
	run.Summary, err = LoadSummary(dir)
	switch {
	case errors.Is(err, errNewer):
		return nil, err
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		// The streams can be judged again, so nothing is lost.
		run.Warnings = append(run.Warnings, err.Error())
	}
	if run.Diagram, err = loadDiagram(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		run.Warnings = append(run.Warnings, err.Error())
	}
	return run, nil
}

// LoadSummary reads only a run's results.json. If there is none, the error is
// fs.ErrNotExist.
func LoadSummary(dir string) (*Summary, error) {
	path := filepath.Join(dir, SummaryFile)
	data, err := ReadVersioned(path)
	if err != nil {
		return nil, err
	}
	return decode[Summary](path, data)
}

// LoadCampaign reads a campaign directory's campaign.json.
func LoadCampaign(dir string) (*Campaign, error) {
	data, err := readMarker(dir, CampaignFile, "campaign")
	if err != nil {
		return nil, err
	}
	return decode[Campaign](filepath.Join(dir, CampaignFile), data)
}

func loadStream[T history.Op | history.Event | history.Incident](
	run *Run, name string, read func(io.Reader, string, func(*T) error) ([]string, error), into *[]T, written int,
) error {
	path := filepath.Join(run.Dir, name)
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		run.Complete = false
		run.Warnings = append(run.Warnings, path+" is missing")
		return nil
	}
	if err != nil {
		return readError(path, err)
	}
	defer file.Close()
	warnings, err := read(file, path, func(line *T) error {
		*into = append(*into, *line)
		return nil
	})
	run.Warnings = append(run.Warnings, warnings...)
	if len(warnings) > 0 && !endsInNewline(file) {
		run.Complete = false
	}
	if len(*into) < written {
		run.Complete = false
		run.Warnings = append(run.Warnings, fmt.Sprintf("%s has %d of the %d records that the run wrote", path, len(*into), written))
	}
	return err
}

func endsInNewline(file *os.File) bool {
	var last [1]byte
	if _, err := file.Seek(-1, io.SeekEnd); err != nil {
		return false
	}
	_, err := file.Read(last[:])
	return err == nil && last[0] == '\n'
}

// readMarker reads the file that makes dir a directory of its kind.
func readMarker(dir, name, kind string) ([]byte, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return nil, readError(dir, err)
	}
	if !info.IsDir() {
		return nil, fmt.Errorf("%s is a file, not a %s directory", dir, kind)
	}
	data, err := ReadVersioned(filepath.Join(dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a %s directory: it has no %s", dir, kind, name)
	}
	return data, err
}

type header struct {
	Format int `json:"format"`
}

// ReadVersioned reads a JSON object whose format this build knows. The format is
// looked at alone, since a newer file may not decode for that very reason.
func ReadVersioned(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, readError(path, err)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	h, err := decode[header](path, data)
	switch {
	case err != nil:
		return nil, err
	case h.Format > Format:
		return nil, fmt.Errorf("%s has format %d, and this build reads up to format %d: %w", path, h.Format, Format, errNewer)
	case h.Format < 1:
		return nil, fmt.Errorf(`%s has no "format" of 1 or more, so adochaos did not write it`, path)
	}
	return data, nil
}

func decode[T header | Summary | Campaign | Diagram](path string, data []byte) (*T, error) {
	v := new(T)
	err := json.Unmarshal(data, v)
	if err == nil {
		return v, nil
	}
	line := func(offset int64) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("%s: line %d: not JSON: %w", path, line(syntax.Offset), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if wrong.Field == "" {
			return nil, fmt.Errorf("%s holds a JSON %s, not an object", path, wrong.Value)
		}
		return nil, fmt.Errorf("%s: line %d: %q cannot be a JSON %s", path, line(min(wrong.Offset, int64(len(data)))), wrong.Field, wrong.Value)
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

func readError(path string, err error) error {
	return fmt.Errorf("cannot read %s: %w", path, cause(err))
}
