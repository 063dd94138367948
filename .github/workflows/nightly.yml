name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  shard:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: .ci/install etcd:etcd-server python3:python3
      - run: make build
      - name: Run one shard
        # Exit codes 1 and 2 are verdicts, and the merged one decides.
        run: |
          bin/adochaos campaign -f nightly.yaml --out shards \
            --seed "${GITHUB_RUN_NUMBER}000000000" --shard ${{ matrix.shard }}/4 || [ $? -le 2 ]
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: shards

  merge:
    needs: shard
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
          path: shards
      - run: make build
      - run: bin/adochaos report shards/* --out merged
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: merged
