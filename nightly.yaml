# The project's own nightly campaign: make nightly.
budget: 1h
tests:
  # Every planted bug must be caught. Its cell stops as soon as it is.
  - expect: invalid
    matrix: {system: all, bug: all}

  # More liars than a protocol withstands must break it, or the attacks have no teeth.
  - expect: invalid
    nodes: 4
    set: {byzantine: 2}
    checks: qtree
    matrix:
      system: [pbft, hotstuff, jolteon, bpcon]

  # Correct protocols must raise no alarm.
  - matrix: {system: all}
  - {system: raft, matrix: {set: {reconfig: [joint, primary-backup, dynamic-quorum]}}}
  - {system: raft, strategy: random}
  - {system: etcd-raft, set: {reconfig: joint}}
  - {system: hotstuff, set: {chained: true}}
  - {system: jolteon, set: {pipelined: true}}
  - {system: jolteon, set: {faults: benign}, matrix: {set: {pipelined: [false, true]}}}
  - {system: bpcon, set: {proof: relay}}
  - {system: caspaxos, set: {prepare: always}}
  - {system: vertical-paxos, set: {write-quorum: rotating}}
  - matrix:
      system: [raft, multi-paxos, chain-replication, pbft]
      workload: [queue, bank, set, counter, kv, lock, kv-lock, kv-lock-free, transfer, two-phase-commit]

  # The same in containers.
  - {backend: docker, expect: [linearizable, qtree, ado], system: raft, matrix: {bug: [local-read, vote-by-length]}}
  - {backend: docker, seeds: 1, matrix: {system: all}}
  - {backend: docker, seeds: 1, system: raft, set: {reconfig: joint}}
  - {backend: docker, seeds: 1, system: raft, nodes: 3, matrix: {workload: [lock, two-phase-commit]}}

  # Programs that are not ours, which run only in containers.
  - {backend: docker, seeds: 1, matrix: {system: [etcd, hashicorp-raft]}}
  - {backend: docker, seeds: 1, system: maelstrom, set: {bin: examples/maelstrom/node.py}}
  - {backend: docker, expect: [linearizable], system: etcd, set: {reads: serializable}}
