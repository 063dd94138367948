package workloads

import (
	"strconv"

	"github.com/adochaos/adochaos/internal/history"
	"github.com/adochaos/adochaos/internal/protocols/smr"
)

// Numbers go into commands as words, and answers go into the history as values.

func word(n int64) string { return strconv.FormatInt(n, 10) }

// wordOf is word for a register's value, of which 0 is nil.
func wordOf(n int64) string {
	if n == 0 {
		return smr.Nil
	}
	return word(n)
}

// valueOf returns a register's value as it stands in a history.
func valueOf(n int64) history.Value {
	if n == 0 {
		return history.Value{}
	}
	return history.Int(n)
}

// onKey returns a value as it stands in a history with independent keys.
func onKey(key int64, v history.Value) history.Value { return history.List(history.Int(key), v) }

// resultValue keeps a result that is no number as text, for the checker to refute.
func resultValue(r smr.Result) history.Value {
	if r == smr.Nil {
		return history.Value{}
	}
	if n, err := strconv.ParseInt(string(r), 10, 64); err == nil {
		return history.Int(n)
	}
	return history.String(string(r))
}

func textValue(text string) history.Value {
	if text == smr.Nil {
		return history.Value{}
	}
	return history.String(text)
}

func wordValues(words []string) history.Value {
	items := make([]history.Value, len(words))
	for i, w := range words {
		items[i] = resultValue(smr.Result(w))
	}
	return history.List(items...)
}

func parseNumber(r smr.Result) (history.Value, bool) {
	n, err := strconv.ParseInt(string(r), 10, 60)
	return history.Int(n), err == nil
}

// unexpected ends an operation whose result is none that its method has.
func unexpected(op *history.Op, result smr.Result) {
	op.Type, op.Error = history.Info, impossible(result)
}

func impossible(result smr.Result) string { return history.Impossible + strconv.Quote(string(result)) }
