package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/adochaos/adochaos/internal/harness"
	"github.com/adochaos/adochaos/internal/harness/campaign"
	"github.com/adochaos/adochaos/internal/harness/testfile"
	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/results"
)

// The samples were stored by the first release, and are never edited. Here every value in
// them must survive being read. The script stored.txtar runs the commands on them.
func TestStoredSamplesAreReadWhole(t *testing.T) {
	runs, campaigns := 0, 0
	err := filepath.WalkDir(filepath.Join("testdata", "format-1"), func(path string, _ fs.DirEntry, err error) error {
		switch dir, name := filepath.Split(path); {
		case err != nil:
			return err
		case name == results.TestFile:
			runs++
			return runIsWhole(t, dir)
		case name == results.CampaignFile:
			campaigns++
			return campaignIsWhole(t, dir)
		}
		return nil
	})
	if err != nil || runs != 4 || campaigns != 1 {
		t.Fatalf("read %d runs and %d campaigns: %v", runs, campaigns, err)
	}
}

// The script runs only those of its tests that need neither luck nor containers.
func TestTheSampleCampaignFileMakesSense(t *testing.T) {
	file, err := testfile.ReadCampaign(nil, filepath.Join("testdata", "format-1", "campaign.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	defined := 0
	for _, test := range file.Tests {
		if _, err := test.Plan.Compile(); err != nil {
			t.Error(test.Blame(err))
		}
		if test.Plan.Definition != nil {
			defined++
		}
	}
	if defined != 3 {
		t.Errorf("it defines %d systems", defined)
	}
}

func runIsWhole(t *testing.T, dir string) error {
	test, err := harness.LoadTest(nil, dir)
	if err != nil {
		return err
	}
	run, err := results.Load(dir)
	if err != nil {
		return err
	}
	if !run.Complete || len(run.Warnings) > 0 {
		t.Errorf("%s counts as cut short: %q", dir, run.Warnings)
	}
	holdsFile(t, dir, results.TestFile, test)
	holdsFile(t, dir, results.SummaryFile, run.Summary)
	holdsFile(t, dir, results.MessagesFile, run.Diagram)
	holdsFile(t, dir, results.HistoryFile, run.Ops...)
	holdsFile(t, dir, results.MethodsFile, run.Methods...)
	holdsFile(t, dir, results.TraceFile, run.Events...)
	holdsFile(t, dir, results.FaultsFile, run.Incidents...)
	return nil
}

func campaignIsWhole(t *testing.T, dir string) error {
	outcome, err := results.LoadCampaign(dir)
	if err != nil {
		return err
	}
	holdsFile(t, dir, results.CampaignFile, outcome)
	state, err := campaign.Load(dir)
	if err == nil {
		holdsFile(t, dir, "state.json", state)
	}
	return err
}

type storedRecord interface {
	*harness.Test | *results.Summary | *results.Diagram | *results.Campaign | *campaign.State |
		history.Op | history.Event | history.Incident
}

// holdsFile fails unless the records that were read from a file have all its values. They
// may have more. A file that is not there holds nothing.
func holdsFile[T storedRecord](t *testing.T, dir, name string, read ...T) {
	t.Helper()
	// Reading may bring the format up to date, and the paths of a campaign that was moved.
	updated := regexp.MustCompile(`/format$|^/found/(.*/)?(dir|dirs/\d+|replay)$`)
	path := filepath.Join(dir, name)
	data, err := os.ReadFile(path)
	if err != nil && !os.IsNotExist(err) {
		t.Fatal(err)
	}
	for i, decoder := 0, json.NewDecoder(bytes.NewReader(data)); decoder.More(); i++ {
		var stored json.RawMessage
		if err := decoder.Decode(&stored); err != nil || i >= len(read) {
			t.Fatalf("%s: record %d was not read: %v", path, i+1, err)
		}
		again, err := json.Marshal(&read[i])
		if err != nil {
			t.Fatal(err)
		}
		kept := map[string]string{}
		eachValue("", again, func(place, value string) { kept[place] = value })
		eachValue("", stored, func(place, value string) {
			if kept[place] != value && !updated.MatchString(place) {
				t.Errorf("%s: record %d has %s at %s, which is now read as %q", path, i+1, value, place, kept[place])
			}
		})
	}
}

// eachValue visits all that is neither an object nor a list, nor null.
func eachValue(place string, raw json.RawMessage, visit func(place, value string)) {
	var (
		fields map[string]json.RawMessage
		items  []json.RawMessage
		text   string
	)
	switch {
	case json.Unmarshal(raw, &fields) == nil:
		for name, field := range fields {
			eachValue(place+"/"+name, field, visit)
		}
	case json.Unmarshal(raw, &items) == nil:
		for i, item := range items {
			eachValue(fmt.Sprint(place, "/", i), item, visit)
		}
	case json.Unmarshal(raw, &text) == nil:
		visit(place, strconv.Quote(text))
	default:
		visit(place, string(raw))
	}
}
