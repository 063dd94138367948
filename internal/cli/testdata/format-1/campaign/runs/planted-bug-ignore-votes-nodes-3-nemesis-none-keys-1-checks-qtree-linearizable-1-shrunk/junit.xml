<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="paxos with bug ignore-votes, seed 318 (sim, 3 nodes, consensus)" tests="2" failures="2" errors="0" time="0.251">
    <testcase name="qtree" classname="paxos.sim">
      <failure message="qtree: fork" type="invalid">n3 committed round 3 of tree &#34;k0&#34;, yet n2 proposed the higher round 102 of tree &#34;k0&#34; on top of the root of tree &#34;k0&#34;, which leaves it out. Whatever follows a committed round must build on it, or a decision can be undone. Both branches were committed: n2 committed round 102 of tree &#34;k0&#34; on the second.&#xA;rounds: 3 proposed, 3 committed, in 2 trees&#xA;Also broken, apply-wrong-value: n2 applied tree &#34;k0&#34; with the value &#34;c1.2 propose 0 2&#34;, but n3 proposed round 3 of tree &#34;k0&#34; with the value &#34;c1.1 propose 0 1&#34;.&#xA;n3 add 3 in tree k0 = &#34;c1.1 propose 0 1&#34; on the root&#xA;n3 commit 3 in tree k0 by n2, n3&#xA;n2 add 102 in tree k0 = &#34;c1.2 propose 0 2&#34; on the root&#xA;n2 commit 102 in tree k0 by n1, n2&#xA;Replay: adochaos replay results/runs/20261221-123323-campaign/runs/planted-bug-ignore-votes-nodes-3-nemesis-none-keys-1-checks-qtree-linearizable-1-shrunk</failure>
    </testcase>
    <testcase name="linearizable" classname="paxos.sim">
      <failure message="linearizable: disagreement" type="invalid">On key 0, process 0 proposed 2 and learned 2 (index 2–3), but process 0 proposed 1 and learned 1 (index 0–1). Only one value can be decided.&#xA;3 operations on 2 keys&#xA;#0, process 0: propose [0 1], ok at n3&#xA;#2, process 0: propose [0 2], ok at n2&#xA;Replay: adochaos replay results/runs/20261221-123323-campaign/runs/planted-bug-ignore-votes-nodes-3-nemesis-none-keys-1-checks-qtree-linearizable-1-shrunk</failure>
    </testcase>
  </testsuite>
</testsuites>
