package filecheck

import (
	"cmp"
	"slices"
	"strings"

	"github.com/adochaos/adochaos/internal/history"
)

// incidents turns the lines of Jepsen's nemesis into faults. Jepsen does not say
// which action ends which, so this goes by their customary names. An action with
// any other name is a fault that ends when the action does.
func incidents(lines []history.Op) []history.Incident {
	var all []history.Incident
	open := map[string][]int{}
	for len(lines) > 0 {
		// An action is logged when it begins, and again with its result.
		begun, done := &lines[0], &lines[0]
		if lines = lines[1:]; len(lines) > 0 && lines[0].F == begun.F {
			done, lines = &lines[0], lines[1:]
		}
		f, text := string(begun.F), string(begun.F)
		if v := cmp.Or(valueText(done), valueText(begun)); v != "" {
			text += " " + v
		}
		stop := func(fault int, nemesis string) {
			all = append(all, history.Incident{Time: done.Time, Type: history.FaultStop, Fault: fault, Nemesis: nemesis, Text: text})
		}
		if ended := undoes(f); len(open[ended]) > 0 {
			for _, fault := range open[ended] {
				stop(fault, kindOf(ended))
			}
			delete(open, ended)
			continue
		}
		fault := len(all) + 1
		all = append(all, history.Incident{Time: begun.Time, Type: history.FaultStart, Fault: fault, Nemesis: kindOf(f), Text: text})
		if strings.HasPrefix(f, "start") || f == "kill" || f == "pause" {
			open[f] = append(open[f], fault)
		} else {
			stop(fault, kindOf(f))
		}
	}
	return all
}

func valueText(op *history.Op) string {
	if op.Value.IsNil() {
		return ""
	}
	return op.Value.String()
}

// undoes returns the action whose fault f ends, if there is one.
func undoes(f string) string {
	if rest, ok := strings.CutPrefix(f, "stop"); ok {
		return "start" + rest
	}
	return map[string]string{"start": "kill", "restart": "kill", "resume": "pause"}[f]
}

func kindOf(f string) string {
	if f == "start" || f == "stop" {
		return "nemesis"
	}
	return strings.TrimPrefix(f, "start-")
}

// faultsAt describes the faults in force at a line.
func faultsAt(nemesis []history.Op, at *history.Op) []string {
	before := slices.DeleteFunc(slices.Clone(nemesis), func(op history.Op) bool {
		return cmp.Or(cmp.Compare(op.Line, at.Line), cmp.Compare(op.Index, at.Index)) > 0
	})
	var faults []string
	ended := map[int]bool{}
	for _, i := range slices.Backward(incidents(before)) {
		if i.Type == history.FaultStop {
			ended[i.Fault] = true
		} else if !ended[i.Fault] {
			faults = append(faults, i.Text)
		}
	}
	slices.Reverse(faults)
	return faults
}
