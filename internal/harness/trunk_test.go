package harness

import (
	"slices"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/qtree"
	"github.com/adochaos/adochaos/internal/history"
)

func TestTrunkIsTheDecidedCommandsInOrder(t *testing.T) {
	check := qtree.New(qtree.Options{Model: qtree.SMR})
	for _, line := range []string{
		`{"node":"n1","op":"add","tree":"10","round":1,"value":"d","parent":0}`,
		`{"node":"n1","op":"commit","tree":"10","round":1}`,
		`{"node":"n1","op":"add","tree":"9","round":1,"value":"a;b","parent":0}`,
		`{"node":"n1","op":"add","tree":"9","round":2,"value":"lost","parent":1}`,
		`{"node":"n1","op":"add","tree":"9","round":3,"value":"c","parent":1}`,
		`{"node":"n1","op":"commit","tree":"9","round":3}`,
	} {
		e, err := history.ParseEvent([]byte(line))
		if err != nil {
			t.Fatal(err)
		}
		check.Event(&e)
	}
	r := &records{streams: []stream{{checker.QTree, check}}}
	if got, want := slices.Collect(r.trunk), []string{"a", "b", "c", "d"}; !slices.Equal(got, want) {
		t.Errorf("the trunk is %q, want %q", got, want)
	}
}
