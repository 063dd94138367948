package campaign

import (
	"strings"
	"testing"
)

func TestACampaignHasOneWriterAtATime(t *testing.T) {
	dir := begin(t, Spec{}, cell("", 1)).Found.Dir
	for range 2 {
		release, err := Claim(dir)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Claim(dir); err == nil || !strings.Contains(err.Error(), "in use") {
			t.Errorf("a second claim got %v", err)
		}
		release()
	}
}
