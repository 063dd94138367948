package histories_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/adochaos/adochaos/histories"
)

// payment changes an account's balance, which must not fall below 0.
type payment struct {
	account string
	amount  int
}

func bank() porcupine.Model {
	return porcupine.Model{
		Init: func() any { return 0 },
		Step: func(balance, input, _ any) (bool, any) {
			next := balance.(int) + input.(payment).amount
			return next >= 0, next
		},
	}
}

func translate(op histories.Op) (p payment, _ struct{}, err error) {
	p.account = string(op.Key)
	if err = json.Unmarshal(op.Argument, &p.amount); op.F == "withdraw" {
		p.amount = -p.amount
	}
	return p, struct{}{}, err
}

func ExampleCheck() {
	const overdrawn = `
		{:process 0, :type :invoke, :f :deposit,  :value 5}
		{:process 0, :type :ok,     :f :deposit,  :value 5}
		{:process 1, :type :invoke, :f :withdraw, :value 8}
		{:process 1, :type :ok,     :f :withdraw, :value 8}`
	result, _, err := histories.Check(strings.NewReader(overdrawn), bank(), translate, time.Minute)
	fmt.Println(result, err)
	// Output: Illegal <nil>
}

func TestCheck(t *testing.T) {
	const withdrawal = "9 :invoke :withdraw 3\n9 :ok :withdraw 3\n"
	for _, c := range []struct {
		name, text string
		want       porcupine.CheckResult
		remark     string
	}{
		{"a timeout may take effect", "0 :invoke :deposit 5\n0 :info :deposit 5\n" + withdrawal, porcupine.Ok, ""},
		{"but not before its call", withdrawal + "0 :invoke :deposit 5\n", porcupine.Illegal, ""},
		{"a failure has none", "0 :invoke :deposit 5\n0 :fail :deposit 5\n" + withdrawal, porcupine.Illegal, ""},
		{"a timeout that is never legal", ":nemesis :info :start nil\n0 :invoke :withdraw 5\n", porcupine.Ok, "no operation succeeded"},
		{"no invocation", withdrawal + "0 :ok :deposit 5\n", porcupine.Unknown, "line 3: process 0 completes"},
		{"no translation", withdrawal + "0 :invoke :deposit :lots\n", porcupine.Unknown, "line 3: json"},
		{"no operations", "", porcupine.Unknown, "no operations"},
	} {
		got, warnings, err := histories.Check(strings.NewReader(c.text), bank(), translate, 0)
		if remarks := fmt.Sprint(warnings, err); got != c.want || !strings.Contains(remarks, c.remark) {
			t.Errorf("%s: got %v with %s, want %v with %q", c.name, got, remarks, c.want, c.remark)
		}
	}
}

func TestTheModelPartitionsItsOwnInputs(t *testing.T) {
	const text = `{"process":0,"type":"invoke","f":"deposit","key":"a","value":5}
		{"process":1,"type":"invoke","f":"withdraw","key":"b","value":5}
		{"process":1,"type":"ok","f":"withdraw","key":"b","value":5}`
	model := bank()
	model.Partition = func(ops []porcupine.Operation) [][]porcupine.Operation {
		accounts := map[string][]porcupine.Operation{}
		for _, op := range ops {
			account := op.Input.(payment).account
			accounts[account] = append(accounts[account], op)
		}
		return slices.Collect(maps.Values(accounts))
	}
	if got, _, err := histories.Check(strings.NewReader(text), model, translate, 0); got != porcupine.Illegal {
		t.Errorf("got %v, %v", got, err)
	}
}
