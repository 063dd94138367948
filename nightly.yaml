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

  - system: raft
    strategy: random

  - system: raft
    backend: docker
    seeds: 3
    matrix:
      set:
        reconfig: [single, joint]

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
