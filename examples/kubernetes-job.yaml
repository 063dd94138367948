# A campaign in eight shards, as an Indexed Job. It needs an image with adochaos at
# /adochaos (docs/campaigns.md says how to push one) and a volume that all pods can write.
# Afterwards, wherever that volume is mounted:  adochaos report /results/*
apiVersion: batch/v1
kind: Job
metadata:
  name: adochaos-nightly
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimitPerIndex: 0
  podFailurePolicy:
    rules:
      # A pod that was evicted is run again. Remove the directory that it left.
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: shard
          image: adochaos:nightly # as pushed
          command: [/adochaos, campaign, raft, --budget, 30m, --jobs, "2", --out, /results, --shard, $(SHARD)/8]
          env:
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            requests: {cpu: "2", memory: 512Mi}
          volumeMounts:
            - {name: results, mountPath: /results}
      volumes:
        - name: results
          persistentVolumeClaim: {claimName: adochaos-results}
