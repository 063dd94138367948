<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="campaign" tests="2" failures="0" errors="0" time="0.195">
    <testcase name="raft nodes=3" classname="raft.sim">
      <system-out>2 runs: 2 valid, 0 invalid, 0 unknown</system-out>
    </testcase>
    <testcase name="planted bug=ignore-votes nodes=3 nemesis=none keys=1 checks=qtree,linearizable" classname="paxos.sim">
      <system-out>1 run: 0 valid, 1 invalid, 0 unknown&#xA;the planted bug was caught&#xA;qtree: fork in 1 run, seeds [1]&#xA;n3 committed round 3 of tree &#34;k0&#34;, yet n2 proposed the higher round 102 of tree &#34;k0&#34; on top of the root of tree &#34;k0&#34;, which leaves it out. Whatever follows a committed round must build on it, or a decision can be undone. Both branches were committed: n2 committed round 102 of tree &#34;k0&#34; on the second.&#xA;results/runs/20261221-123323-campaign/runs/planted-bug-ignore-votes-nodes-3-nemesis-none-keys-1-checks-qtree-linearizable-1&#xA;Shrunk: results/runs/20261221-123323-campaign/runs/planted-bug-ignore-votes-nodes-3-nemesis-none-keys-1-checks-qtree-linearizable-1-shrunk</system-out>
    </testcase>
  </testsuite>
</testsuites>
