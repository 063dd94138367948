package workloads

import "github.com/adochaos/adochaos/internal/settings"

// maxKeys bounds the keys in use at a time, since each is asked about after healing.
const maxKeys = 100

func keysOption(usual string) settings.Option {
	return settings.Option{
		Name: "keys", Default: usual, Help: "the number of keys in use at a time",
		Check: settings.IntBetween(1, maxKeys), Draws: []string{"1", "1", "2", "5"},
	}
}

func lifeOption(usual string) settings.Option {
	return settings.Option{
		Name: "ops-per-key", Default: usual, Help: "the operations on a key, before a new key takes its place",
		Check: settings.IntBetween(1, 1_000_000),
	}
}

func readsOption() settings.Option {
	return settings.Option{
		Name: "reads", Default: "50", Help: "the percentage of operations that are reads",
		Check: settings.IntBetween(0, 100), Draws: []string{"10", "50", "50", "80"},
	}
}
