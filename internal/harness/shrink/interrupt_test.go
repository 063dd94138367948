package shrink

import (
	"context"
	"errors"
	"testing"

	"github.com/adochaos/adochaos/internal/harness"
)

func TestAnInterruptDoesNotSayThatThereIsNoFailure(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	_, err := Shrink(ctx, &harness.Test{Backend: harness.Sim}, Options{Runner: &harness.Runner{}})
	if !errors.Is(err, context.Canceled) || errors.Is(err, ErrNoFailure) {
		t.Errorf("got %v", err)
	}
}
