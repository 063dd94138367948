package systems

import "github.com/adochaos/adochaos/internal/outside/etcd"

func etcdFamily() []System {
	row := Outside(etcd.Definition())
	row.Options = append(row.Options, etcd.Options()...)
	return []System{row}
}
