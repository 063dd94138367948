package linearizable

import (
	"bytes"
	"context"
	"testing"

	"github.com/adochaos/adochaos/internal/checker"
	"github.com/adochaos/adochaos/internal/checker/linearizable/model"
)

func TestPorcupineDrawsEveryViolationAndNothingElse(t *testing.T) {
	for _, m := range model.All() {
		for seed := range uint64(60) {
			ops, _ := generate(seed, smallShape(m.Name, seed))
			page, err := Visualize(context.Background(), ops, Options{Model: m.Name})
			r := mustCheck(t, ops, Options{Model: m.Name})
			if err != nil || bytes.Contains(page, []byte("<html")) != (r.Verdict == checker.Invalid) {
				t.Fatalf("%s, seed %d: %v with a page of %d bytes and error %v. %s\n%s", m.Name, seed, r.Verdict, len(page), err, r.Explanation, dump(ops))
			}
		}
	}
}
