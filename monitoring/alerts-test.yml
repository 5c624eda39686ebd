# Run with `promtool test rules alerts-test.yml`. Each check lists all that fires, so any other series must stay quiet.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a target that is down, unless it restarts or is not Cinnabar's
    interval: 1m
    input_series:
      - {series: 'up{job="cinnabar-dns", instance="dead"}', values: 0x10}
      - {series: 'up{job="cinnabar", instance="restarted"}', values: 1 0 0 1x7}
      - {series: 'up{job="other", instance="foreign"}', values: 0x10}
    promql_expr_test:
      - expr: &firing count by (alertname, job, site, instance) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples: []
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="CinnabarDown", job="cinnabar-dns", instance="dead"}', value: 1}

  - name: a node that is not ready, or serves with a problem
    interval: 1m
    input_series:
      - {series: 'cinnabar_ready{instance="stuck"}', values: 0x20}
      - {series: 'cinnabar_problem{instance="stuck"}', values: 1x20}
      - {series: 'cinnabar_ready{instance="ailing"}', values: 1x20}
      - {series: 'cinnabar_problem{instance="ailing"}', values: 1x20}
      - {series: 'cinnabar_ready{instance="copied"}', values: 0x10 1x9}
      - {series: 'cinnabar_problem{instance="copied"}', values: 1x10 0x9}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples: []
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - {labels: '{alertname="CinnabarNotReady", instance="stuck"}', value: 1}
          - {labels: '{alertname="CinnabarProblem", instance="ailing"}', value: 1}

  - name: lag that lasts or is unknown, but not a change of upstream
    interval: 1m
    input_series:
      - {series: 'cinnabar_lag_seconds{instance="cut-off"}', values: 0+60x5}
      - {series: 'cinnabar_lag_seconds{instance="unheard"}', values: 0 0 NaN NaN NaN NaN}
      - {series: 'cinnabar_lag_seconds{instance="moved"}', values: 0.3 35 70 0.3x2}
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples: []
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="CinnabarLagging", instance="cut-off"}', value: 1}
          - {labels: '{alertname="CinnabarLagging", instance="unheard"}', value: 1}

  - name: malformed requests of all causes together, but not a trickle
    interval: 1m
    input_series:
      - {series: 'cinnabar_client_malformed_total{instance="flooded", protocol="memcached", cause="bad_key"}', values: 0+45x20}
      - {series: 'cinnabar_client_malformed_total{instance="flooded", protocol="memcached", cause="bad_framing"}', values: 0+45x20}
      - {series: 'cinnabar_client_malformed_total{instance="scanned", protocol="http", cause="unknown_command"}', values: 0+5x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 8m
        exp_samples: []
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="CinnabarMalformedRequests", instance="flooded"}', value: 1}
    alert_rule_test:
      - alertname: CinnabarMalformedRequests
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, instance: flooded, protocol: memcached}
            exp_annotations:
              summary: "flooded gets 1.5 malformed memcached requests a second"
              runbook: docs/operations.md#malformed-requests

  - name: a disk that is full, tight or filling fast, but not one that fills slowly
    interval: 1m
    input_series:
      - {series: 'cinnabar_disk_free_bytes{instance="full"}', values: 90x40}
      - {series: 'cinnabar_disk_reserve_bytes{instance="full"}', values: 100x40}
      - {series: 'cinnabar_disk_free_bytes{instance="tight"}', values: 150x40}
      - {series: 'cinnabar_disk_reserve_bytes{instance="tight"}', values: 100x40}
      - {series: 'cinnabar_disk_free_bytes{instance="fast"}', values: 10000-50x40}
      - {series: 'cinnabar_disk_reserve_bytes{instance="fast"}', values: 100x40}
      - {series: 'cinnabar_disk_free_bytes{instance="slow"}', values: 10000-1x40}
      - {series: 'cinnabar_disk_reserve_bytes{instance="slow"}', values: 100x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 0m
        exp_samples: []
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="CinnabarDiskFull", instance="full"}', value: 1}
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="CinnabarDiskFull", instance="full"}', value: 1}
          - {labels: '{alertname="CinnabarDiskFilling", instance="tight"}', value: 1}
          - {labels: '{alertname="CinnabarDiskFilling", instance="fast"}', value: 1}

  - name: a certificate with a week left, and files that stay unusable
    interval: 1m
    input_series:
      - {series: 'cinnabar_tls_expiry_timestamp_seconds{instance="week", certificate="node"}', values: 604800x15}
      - {series: 'cinnabar_tls_expiry_timestamp_seconds{instance="month", certificate="node"}', values: 2592000x15}
      - {series: 'cinnabar_secrets_stale{instance="broken"}', values: 1x15}
      - {series: 'cinnabar_secrets_stale{instance="renewed"}', values: 0 1 0x13}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="CinnabarCertificateExpiring", instance="week"}', value: 1}
          - {labels: '{alertname="CinnabarSecretsStale", instance="broken"}', value: 1}

  - name: divergence by digest, by log and among members, but not one bad frame
    interval: 1m
    input_series:
      - {series: 'cinnabar_diverged_upstreams{instance="digest"}', values: 0 0 1x8}
      - {series: 'cinnabar_diverged_upstreams{instance="sound"}', values: 0x10}
      - {series: 'cinnabar_upstream_rejections_total{instance="log"}', values: 0 0+2x9}
      - {series: 'cinnabar_upstream_rejections_total{instance="once"}', values: 0 0 1x8}
      - {series: 'cinnabar_cross_checks_total{instance="member", outcome="different"}', values: 0 0 1x8}
      - {series: 'cinnabar_cross_checks_total{instance="sound", outcome="equal"}', values: 0+20x10}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples: []
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="CinnabarDiverged", instance="digest"}', value: 1}
          - {labels: '{alertname="CinnabarDiverged", instance="log"}', value: 1}
          - {labels: '{alertname="CinnabarDiverged", instance="member"}', value: 1}

  - name: damage, until it is repaired
    interval: 1m
    input_series:
      - {series: 'cinnabar_damaged{instance="a"}', values: 0 1x3 0x2}
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="CinnabarDamaged", instance="a"}', value: 1}
      - expr: *firing
        eval_time: 6m
        exp_samples: []

  - name: no leader, also when every member is gone, but not an election
    interval: 1m
    input_series:
      - {series: 'cinnabar_raft_leader{instance="a", job="minority"}', values: 1 0x5}
      - {series: 'cinnabar_raft_leader{instance="b", job="gone"}', values: 1 stale}
      - {series: 'cinnabar_raft_leader{instance="c", job="elected"}', values: 1 0x5}
      - {series: 'cinnabar_raft_leader{instance="d", job="elected"}', values: 0 0 1x4}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples: []
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="CinnabarNoLeader", job="minority"}', value: 1}
          - {labels: '{alertname="CinnabarNoLeader", job="gone"}', value: 1}

  - name: a leader that keeps changing, but not a rolling restart
    interval: 1m
    input_series:
      - {series: 'cinnabar_raft_leader_changes_total{instance="a", job="flapping"}', values: 0+1x15}
      - {series: 'cinnabar_raft_leader_changes_total{instance="b", job="upgraded"}', values: 1 2 3 4x12}
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="CinnabarLeaderFlapping", job="flapping"}', value: 1}

  - name: writes that the root fails, but not conditions that do
    interval: 1m
    input_series:
      - {series: 'cinnabar_writes_seconds_count{instance="a", job="failing", outcome="changed"}', values: 0+60x10}
      - {series: 'cinnabar_writes_seconds_count{instance="a", job="failing", outcome="unavailable"}', values: 0+60x10}
      - {series: 'cinnabar_writes_seconds_count{instance="b", job="contended", outcome="changed"}', values: 0+60x10}
      - {series: 'cinnabar_writes_seconds_count{instance="b", job="contended", outcome="condition_failed"}', values: 0+60x10}
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples: []
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="CinnabarWritesFailing", job="failing"}', value: 1}

  - name: a hold that lasts
    interval: 1m
    input_series:
      - {series: 'cinnabar_rollout_held{instance="a", job="forgotten"}', values: 1x125}
      - {series: 'cinnabar_rollout_held{instance="b", job="resumed"}', values: 1x60 0x64}
    promql_expr_test:
      - expr: *firing
        eval_time: 1h
        exp_samples: []
      - expr: *firing
        eval_time: 125m
        exp_samples:
          - {labels: '{alertname="CinnabarRolloutHeld", job="forgotten"}', value: 1}

  - name: reads that keep failing, but not one burst
    interval: 1m
    input_series:
      - {series: 'cinnabar_load_failures_total{instance="cut-off"}', values: 0+3x10}
      - {series: 'cinnabar_load_failures_total{instance="burst"}', values: 0 0 50x8}
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
        exp_samples: []
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="CinnabarReadsFailing", instance="cut-off"}', value: 1}

  - name: a low hit rate, whatever a replica's clients or absent keys add, but not in an idle site
    interval: 1m
    input_series:
      - {series: 'cinnabar_reads_total{instance="a", site="cold", tier="l1"}', values: 0+3000x50}
      - {series: 'cinnabar_reads_total{instance="a", site="cold", tier="l2"}', values: 0+1800x50}
      - {series: 'cinnabar_reads_total{instance="a", site="cold", tier="l3"}', values: 0+1200x50}
      - {series: 'cinnabar_reads_total{instance="a", site="cold", tier="absent"}', values: 0+60000x50}
      - {series: 'cinnabar_cache_disk_bytes{instance="a", site="cold"}', values: 1x50}
      - {series: 'cinnabar_reads_total{instance="replica", site="cold", tier="l1"}', values: 0+900000x50}
      - {series: 'cinnabar_reads_total{instance="b", site="warm", tier="l1"}', values: 0+3000x50}
      - {series: 'cinnabar_reads_total{instance="b", site="warm", tier="l2"}', values: 0+2900x50}
      - {series: 'cinnabar_reads_total{instance="b", site="warm", tier="l3"}', values: 0+100x50}
      - {series: 'cinnabar_cache_disk_bytes{instance="b", site="warm"}', values: 1x50}
      - {series: 'cinnabar_reads_total{instance="c", site="idle", tier="l1"}', values: 0+1x50}
      - {series: 'cinnabar_reads_total{instance="c", site="idle", tier="l3"}', values: 0+9x50}
      - {series: 'cinnabar_cache_disk_bytes{instance="c", site="idle"}', values: 1x50}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples: []
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - {labels: '{alertname="CinnabarHitRateLow", site="cold"}', value: 1}
    alert_rule_test:
      - alertname: CinnabarHitRateLow
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning, site: cold}
            exp_annotations:
              summary: "Only 80% of the values read in cold are found there"
              runbook: docs/operations.md#a-low-hit-rate

  - name: an uncovered shard at an active relay, but not at a standby
    interval: 1m
    input_series:
      - {series: 'cinnabar_relay_active{instance="a", site="gap"}', values: 1x12}
      - {series: 'cinnabar_relay_uncovered_shards{instance="a", site="gap"}', values: 2x12}
      - {series: 'cinnabar_relay_active{instance="b", site="whole"}', values: 1x12}
      - {series: 'cinnabar_relay_uncovered_shards{instance="b", site="whole"}', values: 0x12}
      - {series: 'cinnabar_relay_active{instance="c", site="whole"}', values: 0x12}
      - {series: 'cinnabar_relay_uncovered_shards{instance="c", site="whole"}', values: 8x12}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="CinnabarShardUncovered", site="gap"}', value: 1}

  - name: a site whose relays are gone, but not one whose standby takes over
    interval: 1m
    input_series:
      - {series: 'cinnabar_relay_active{instance="a", site="dark"}', values: 1 stale}
      - {series: 'cinnabar_relay_active{instance="b", site="lit"}', values: 1 stale}
      - {series: 'cinnabar_relay_active{instance="c", site="lit"}', values: 0 0 1x4}
    promql_expr_test:
      - expr: *firing
        eval_time: 2m
        exp_samples: []
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="CinnabarNoActiveRelay", site="dark"}', value: 1}

  - name: a collector or a bridge that keeps failing, but not one that recovers
    interval: 1m
    input_series:
      - {series: 'cinnabar_analytics_failing{instance="stuck"}', values: 1x35}
      - {series: 'cinnabar_analytics_failing{instance="back"}', values: 1x5 0x29}
      - {series: 'cinnabar_bridge_retries_total{instance="stuck"}', values: 0+30x35}
      - {series: 'cinnabar_bridge_retries_total{instance="back"}', values: 0 30x34}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples: []
      - expr: *firing
        eval_time: 35m
        exp_samples:
          - {labels: '{alertname="CinnabarCollectorFailing", instance="stuck"}', value: 1}
          - {labels: '{alertname="CinnabarBridgeStalled", instance="stuck"}', value: 1}
