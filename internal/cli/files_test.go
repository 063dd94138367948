package cli

import (
	"testing"

	"github.com/adochaos/adochaos/internal/harness/testfile"
)

func TestTheNightlyCampaignMakesSense(t *testing.T) {
	t.Chdir("../..")
	file, err := testfile.ReadCampaign(nil, "nightly.yaml")
	if err != nil {
		t.Fatal(err)
	}
	expected := map[string]bool{}
	for _, test := range file.Tests {
		if _, err := test.Plan.Compile(); err != nil {
			t.Error(test.Blame(err))
		}
		if test.ExpectInvalid {
			expected[test.Plan.System+" "+test.Plan.Bug] = true
		} else {
			expected[test.Plan.System] = true
		}
	}
	for _, e := range listSystems(nil) {
		if !expected[e.Name] {
			t.Errorf("%s is not tested", e.Name)
		}
	}
	for _, e := range listBugs(nil) {
		if !expected[e.System+" "+e.Name] {
			t.Errorf("nothing expects %s's bug %s to be caught", e.System, e.Name)
		}
	}
}
