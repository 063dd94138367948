package systems

import "github.com/adochaos/adochaos/internal/outside/maelstrom"

func maelstromFamily() []System {
	row := Outside(maelstrom.Definition())
	row.Options = append(row.Options, maelstrom.Options()...)
	return []System{row}
}
