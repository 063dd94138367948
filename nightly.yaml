# The project's own nightly campaign: make nightly.
budget: 30m
tests:
  # Correct protocols must raise no alarm.
  - matrix:
      system: all

  - system: raft
    matrix:
      set:
        reconfig: [joint, primary-backup, dynamic-quorum]

  - system: hotstuff
    matrix:
      set:
        chained: ["true"]

  - system: jolteon
    matrix:
      set:
        faults: [byzantine, benign]
        pipelined: ["false", "true"]

  - {system: hotstuff, set: {chained: true}}
  - {system: jolteon, set: {pipelined: true}}
  - {system: jolteon, set: {faults: benign}, matrix: {set: {pipelined: [false, true]}}}
  - {system: bpcon, set: {proof: relay}}
  - {system: caspaxos, set: {prepare: always}}
  - {system: vertical-paxos, set: {write-quorum: rotating}}
  - {system: raft, strategy: random}

  - backend: docker
    seeds: 1
    matrix:
      system: all

  - {system: raft, backend: docker, seeds: 2, set: {reconfig: joint}}

  # Every planted bug must be caught. Its cell stops as soon as it is.
  - expect: invalid
    matrix:
      system: all
      bug: all

  - system: raft
    backend: docker
    expect: invalid
    matrix:
      bug: [local-read, vote-by-length]

  # More liars than a protocol withstands must break it, or the attacks have no teeth.
  - expect: invalid
    nodes: 4
    set: {byzantine: 2}
    checks: qtree
    matrix:
      system: [pbft, hotstuff, jolteon, bpcon]
