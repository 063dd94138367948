version: "2"
run:
  timeout: 10m
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - forbidigo
    - gochecknoinits
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
  settings:
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)$
          msg: a protocol has only the clock and timers of its Env
        - pattern: ^rand\.(Int|Uint|Float|Perm|Shuffle|N$|Norm|Exp)
          msg: a protocol draws from its Env
    depguard:
      rules:
        checker:
          files: ["**/internal/checker/**"]
          deny:
            - pkg: github.com/adochaos/adochaos/internal/protocols
              desc: an oracle shares no code with its subject
            - pkg: github.com/adochaos/adochaos/internal/clusters
              desc: an oracle shares no code with its subject
        protocols:
          files: ["**/internal/protocols/**", "!$test"]
          deny:
            - { pkg: net, desc: a protocol is a deterministic state machine }
            - { pkg: os, desc: a protocol is a deterministic state machine }
            - { pkg: sync, desc: a protocol is a deterministic state machine }
            - { pkg: math/rand$, desc: a protocol draws from its Env }
            - { pkg: crypto/rand, desc: a protocol draws from its Env }
            - { pkg: github.com/adochaos/adochaos/internal/clusters, desc: a protocol does not know its host }
            - { pkg: github.com/adochaos/adochaos/internal/nemesis, desc: a protocol does not know its faults }
            - { pkg: github.com/adochaos/adochaos/internal/checker, desc: a protocol shares no code with its oracle }
        liars:
          files: ["**/internal/nemesis/**", "!$test"]
          deny:
            - { pkg: github.com/adochaos/adochaos/internal/clusters/keys, desc: a Byzantine node holds only its own key }
        docker:
          files: ["$all", "!**/internal/clusters/docker/**", "!**/internal/images/**"]
          deny:
            - { pkg: github.com/docker, desc: only clusters/docker and images know the Docker client }
  exclusions:
    presets: [std-error-handling]
    rules:
      - linters: [forbidigo]
        path-except: internal/protocols/
formatters:
  enable: [gofmt]
