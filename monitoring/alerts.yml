# Prometheus alert rules. They expect one job for each database, and a `site` label on each target: see prometheus.yml.
# After a change, run `promtool test rules alerts-test.yml`.
groups:
  - name: cinnabar-nodes
    rules:
      - alert: CinnabarDown
        expr: up{job=~"cinnabar.*"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer"
          runbook: docs/operations.md#a-node-is-down-or-not-ready

      - alert: CinnabarNotReady
        expr: cinnabar_ready == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot serve"
          runbook: docs/operations.md#a-node-is-down-or-not-ready

      - alert: CinnabarProblem
        expr: cinnabar_problem == 1 and cinnabar_ready == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} serves, but its status names a problem"
          runbook: docs/operations.md#runbooks

      # A node changes upstream by itself at 30 s. Only NaN, the lag that is not known, differs from itself.
      - alert: CinnabarLagging
        expr: cinnabar_lag_seconds > 60 or cinnabar_lag_seconds != cinnabar_lag_seconds
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is over a minute stale, or has never heard from a root"
          runbook: docs/operations.md#lag

      - alert: CinnabarMalformedRequests
        expr: sum without (cause) (rate(cinnabar_client_malformed_total[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} gets {{ $value | humanize }} malformed {{ $labels.protocol }} requests a second"
          runbook: docs/operations.md#malformed-requests

      - alert: CinnabarDiskFilling
        expr: |
          (
            cinnabar_disk_free_bytes < 2 * cinnabar_disk_reserve_bytes
            or predict_linear(cinnabar_disk_free_bytes[1h], 6 * 3600) < cinnabar_disk_reserve_bytes
          )
          and cinnabar_disk_free_bytes >= cinnabar_disk_reserve_bytes
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The disk of {{ $labels.instance }} is near its reserve, or will reach it within 6 hours"
          runbook: docs/operations.md#a-full-disk

      - alert: CinnabarDiskFull
        expr: cinnabar_disk_free_bytes < cinnabar_disk_reserve_bytes
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has stopped writing, because its disk is nearly full"
          runbook: docs/operations.md#a-full-disk

      - alert: CinnabarCertificateExpiring
        expr: cinnabar_tls_expiry_timestamp_seconds - time() < 14 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.certificate }} certificate of {{ $labels.instance }} expires within 14 days"
          runbook: docs/operations.md#certificates-and-tokens

      - alert: CinnabarSecretsStale
        expr: cinnabar_secrets_stale > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use a changed certificate or token, and would not restart"
          runbook: docs/operations.md#certificates-and-tokens

  - name: cinnabar-data
    rules:
      # A rejected upstream is tried again after 30 s, so one bad frame does not count.
      - alert: CinnabarDiverged
        expr: |
          cinnabar_diverged_upstreams > 0
          or increase(cinnabar_upstream_rejections_total[5m]) > 3
          or sum without (outcome) (increase(cinnabar_cross_checks_total{outcome="different"}[1h])) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} disagrees with its upstream or its leader about the data"
          runbook: docs/operations.md#divergence

      - alert: CinnabarDamaged
        expr: cinnabar_damaged == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has found damage in its state"
          runbook: docs/operations.md#damage

  - name: cinnabar-root
    rules:
      # It looks back, so that it fires when every member is gone, but not where no member was ever scraped.
      - alert: CinnabarNoLeader
        expr: group by (job) (last_over_time(cinnabar_raft_leader[1d])) unless on (job) cinnabar_raft_leader == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The root of {{ $labels.job }} has no leader, and takes no writes"
          runbook: docs/operations.md#no-leader

      - alert: CinnabarLeaderFlapping
        expr: max by (job) (increase(cinnabar_raft_leader_changes_total[15m])) > 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The root of {{ $labels.job }} keeps changing its leader"
          runbook: docs/operations.md#no-leader

      # A failed condition or a wrong token is the client's affair.
      - alert: CinnabarWritesFailing
        expr: |
          sum by (job) (rate(cinnabar_writes_seconds_count{outcome=~"unavailable|outcome_unknown|overloaded|no_space"}[5m]))
          / sum by (job) (rate(cinnabar_writes_seconds_count[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the writes to {{ $labels.job }} fail"
          runbook: docs/operations.md#failing-writes

      - alert: CinnabarRolloutHeld
        expr: max by (job) (cinnabar_rollout_held) == 1
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: "The delayed rings of {{ $labels.job }} have been held for 2 hours"
          runbook: docs/operations.md#a-long-hold

  - name: cinnabar-sites
    rules:
      - alert: CinnabarReadsFailing
        expr: rate(cinnabar_load_failures_total[2m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot fetch some values"
          runbook: docs/operations.md#failing-reads

      # Of present keys, on nodes with a cache, in a site that reads more than 10 a second.
      - alert: CinnabarHitRateLow
        expr: |
          sum by (job, site) (rate(cinnabar_reads_total{tier=~"l1|l2"}[10m]) and ignoring (tier) cinnabar_cache_disk_bytes)
          / (
            sum by (job, site) (rate(cinnabar_reads_total{tier!="absent"}[10m]) and ignoring (tier) cinnabar_cache_disk_bytes)
            > 10
          ) < 0.9
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Only {{ $value | humanizePercentage }} of the values read in {{ $labels.site }} are found there"
          runbook: docs/operations.md#a-low-hit-rate

      - alert: CinnabarShardUncovered
        expr: max by (job, site) (cinnabar_relay_uncovered_shards and cinnabar_relay_active == 1) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Shards without a host in {{ $labels.site }}: {{ $value }}"
          runbook: docs/operations.md#shards-and-relays

      - alert: CinnabarNoActiveRelay
        expr: group by (job, site) (last_over_time(cinnabar_relay_active[1d])) unless on (job, site) cinnabar_relay_active == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.site }} has no active relay"
          runbook: docs/operations.md#shards-and-relays

  - name: cinnabar-auxiliaries
    rules:
      - alert: CinnabarCollectorFailing
        expr: cinnabar_analytics_failing > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The collector {{ $labels.instance }} cannot take or store counts of reads"
          runbook: docs/operations.md#the-collector-and-bridges

      - alert: CinnabarBridgeStalled
        expr: rate(cinnabar_bridge_retries_total[2m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The bridge {{ $labels.instance }} keeps losing its source or its root"
          runbook: docs/operations.md#the-collector-and-bridges
