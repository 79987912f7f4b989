# Tests of example/alerts.yml, for "promtool test rules". Each check lists every alert that
# fires at its time, so it also shows that the others do not. One sample is one minute.
rule_files: [../../example/alerts.yml]
tests:
  - name: a healthy zone
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_reload_failing{zone="a."}', values: 0x200}
      - {series: 'coredns_idnpolicy_source_serial{zone="a."}', values: 1+1x200}
      - {series: 'coredns_idnpolicy_registered_labels{zone="a."}', values: 100x60 95x140}
      - {series: 'coredns_idnpolicy_invalid_registered_labels{zone="a."}', values: 0x200}
      - {series: 'coredns_idnpolicy_variant_collisions{zone="a."}', values: 3x60 2x140}
      - {series: 'coredns_idnpolicy_junior_labels{zone="a."}', values: 2x60 1x140}
      - {series: 'coredns_idnpolicy_withheld_labels{zone="a."}', values: 2x60 1x140}
      - {series: 'coredns_idnpolicy_filter_bypassed{zone="a."}', values: 0x200}
      - {series: 'coredns_idnpolicy_paused{zone="a."}', values: 0x200}
      - {series: 'coredns_idnpolicy_ledger_write_failures_total{zone="a."}', values: 0x200}
    promql_expr_test:
      - {expr: &firing 'ALERTS{alertstate="firing"}', eval_time: 1m, exp_samples: []}
      - {expr: *firing, eval_time: 70m, exp_samples: []}
      - {expr: *firing, eval_time: 130m, exp_samples: []}

  - name: reloads fail under reload 10m
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_reload_failures_total{zone="a."}', values: 0x9 1x9 2x9 3x9 3x20}
      - {series: 'coredns_idnpolicy_reload_failing{zone="a."}', values: 0x9 1x29 0x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 19m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyReloadFailing", alertstate="firing", severity="critical", zone="a."}'}
      - expr: *firing
        eval_time: 38m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyReloadFailing", alertstate="firing", severity="critical", zone="a."}'}
      - {expr: *firing, eval_time: 41m, exp_samples: []}

  - name: one reload fails
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_reload_failing{zone="a."}', values: 0x9 1x2 0x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 12m, exp_samples: []}
      - {expr: *firing, eval_time: 21m, exp_samples: []}

  - name: a secondary has no zone for three minutes after a reload of the Corefile
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x69 0x2 9x100}
      - {series: 'coredns_idnpolicy_registered_labels{zone="a."}', values: 100x69 0x2 100x100}
      - {series: 'coredns_idnpolicy_variant_collisions{zone="a."}', values: 3x69 0x2 3x100}
      - {series: 'coredns_idnpolicy_junior_labels{zone="a."}', values: 2x69 0x2 2x100}
      - {series: 'coredns_idnpolicy_withheld_labels{zone="a."}', values: 2x69 0x2 2x100}
    promql_expr_test:
      - {expr: *firing, eval_time: 71m, exp_samples: []}
      - {expr: *firing, eval_time: 74m, exp_samples: []}
      - {expr: *firing, eval_time: 131m, exp_samples: []}
      - {expr: *firing, eval_time: 135m, exp_samples: []}

  - name: a secondary has no zone for two hours
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x9 0x119 9x100}
      - {series: 'coredns_idnpolicy_registered_labels{zone="a."}', values: 100x9 0x119 100x100}
      - {series: 'coredns_idnpolicy_variant_collisions{zone="a."}', values: 3x9 0x119 3x100}
      - {series: 'coredns_idnpolicy_junior_labels{zone="a."}', values: 2x9 0x119 2x100}
      - {series: 'coredns_idnpolicy_withheld_labels{zone="a."}', values: 2x9 0x119 2x100}
    promql_expr_test:
      - {expr: *firing, eval_time: 19m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyNeverLoaded", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 131m, exp_samples: []}
      - {expr: *firing, eval_time: 180m, exp_samples: []}

  - name: a list is cut short, and then is empty
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_registered_labels{zone="a."}', values: 100x9 89x79 0x9}
    promql_expr_test:
      - {expr: *firing, eval_time: 9m, exp_samples: []}
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegistryShrank", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 75m, exp_samples: []}
      - expr: *firing
        eval_time: 90m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegistryShrank", alertstate="firing", severity="warning", zone="a."}'}

  - name: one server stops at a serial that wraps, and others only lag
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns1", zone="stuck."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns1", zone="stuck."}', values: 4294967295x99}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns2", zone="stuck."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns2", zone="stuck."}', values: 1+1x99}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns1", zone="busy."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns1", zone="busy."}', values: 1+1x99}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns2", zone="busy."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns2", zone="busy."}', values: 2+1x99}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns1", zone="quiet."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns1", zone="quiet."}', values: 1x44 2x54}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns2", zone="quiet."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns2", zone="quiet."}', values: 1x54 2x44}
    promql_expr_test:
      - {expr: *firing, eval_time: 14m, exp_samples: []}
      - expr: *firing
        eval_time: 54m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicySerialStuck", alertstate="firing", severity="warning", instance="ns1", zone="stuck."}'}

  - name: a server that has not loaded has no serial to compare
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns1", zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns1", zone="a."}', values: 7x60}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns2", zone="a."}', values: 0x60}
      - {series: 'coredns_idnpolicy_source_serial{instance="ns2", zone="a."}', values: 0x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyNeverLoaded", alertstate="firing", severity="warning", instance="ns2", zone="a."}'}

  - name: a registered name is invalid
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_invalid_registered_labels{zone="a."}', values: 0x9 1x9 0x9}
    promql_expr_test:
      - {expr: *firing, eval_time: 14m, exp_samples: []}
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNamesInvalid", alertstate="firing", severity="critical", zone="a."}'}
      - {expr: *firing, eval_time: 20m, exp_samples: []}

  - name: one query for a registered name gets nxdomain, and later a second
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_registered_violations_total{action="nxdomain", zone="a."}', values: _x20 1x29 2x29}
    promql_expr_test:
      - {expr: *firing, eval_time: 19m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameDenied", alertstate="firing", severity="critical", action="nxdomain", zone="a."}'}
      - expr: *firing
        eval_time: 29m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameDenied", alertstate="firing", severity="critical", action="nxdomain", zone="a."}'}
      - {expr: *firing, eval_time: 31m, exp_samples: []}
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameDenied", alertstate="firing", severity="critical", action="nxdomain", zone="a."}'}
      - {expr: *firing, eval_time: 62m, exp_samples: []}

  - name: one query for a registered name gets refuse, and later a second
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_registered_violations_total{action="refuse", zone="a."}', values: _x20 1x29 2x29}
    promql_expr_test:
      - {expr: *firing, eval_time: 19m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameDenied", alertstate="firing", severity="critical", action="refuse", zone="a."}'}
      - expr: *firing
        eval_time: 29m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameDenied", alertstate="firing", severity="critical", action="refuse", zone="a."}'}
      - {expr: *firing, eval_time: 31m, exp_samples: []}
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameDenied", alertstate="firing", severity="critical", action="refuse", zone="a."}'}
      - {expr: *firing, eval_time: 62m, exp_samples: []}

  - name: one query for a registered name gets log, and later a second
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_registered_violations_total{action="log", zone="a."}', values: _x20 1x29 2x29}
    promql_expr_test:
      - {expr: *firing, eval_time: 19m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameLogged", alertstate="firing", severity="warning", action="log", zone="a."}'}
      - expr: *firing
        eval_time: 29m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameLogged", alertstate="firing", severity="warning", action="log", zone="a."}'}
      - {expr: *firing, eval_time: 31m, exp_samples: []}
      - expr: *firing
        eval_time: 50m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameLogged", alertstate="firing", severity="warning", action="log", zone="a."}'}
      - {expr: *firing, eval_time: 62m, exp_samples: []}

  - name: a failed scrape does not make an old count new
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_registered_violations_total{action="refuse", zone="a."}', values: 1x29 stale 1x29}
      - {series: 'coredns_idnpolicy_ledger_write_failures_total{zone="a."}', values: 1x29 stale 1x29}
    promql_expr_test:
      - {expr: *firing, eval_time: 31m, exp_samples: []}
      - {expr: *firing, eval_time: 40m, exp_samples: []}
      - {expr: *firing, eval_time: 45m, exp_samples: []}

  - name: variant_collisions rises
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_variant_collisions{zone="a."}', values: 3x69 4x70}
    promql_expr_test:
      - {expr: *firing, eval_time: 69m, exp_samples: []}
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyNewCollision", alertstate="firing", severity="warning", zone="a."}'}
      - expr: *firing
        eval_time: 129m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyNewCollision", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 131m, exp_samples: []}

  - name: junior_labels rises
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_junior_labels{zone="a."}', values: 3x69 4x70}
    promql_expr_test:
      - {expr: *firing, eval_time: 69m, exp_samples: []}
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyNewJunior", alertstate="firing", severity="warning", zone="a."}'}
      - expr: *firing
        eval_time: 129m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyNewJunior", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 131m, exp_samples: []}

  - name: withheld_labels rises
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_withheld_labels{zone="a."}', values: 3x69 4x70}
    promql_expr_test:
      - {expr: *firing, eval_time: 69m, exp_samples: []}
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMoreLabelsWithheld", alertstate="firing", severity="warning", zone="a."}'}
      - expr: *firing
        eval_time: 129m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMoreLabelsWithheld", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 131m, exp_samples: []}

  - name: the first transfer comes long after a restart
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_withheld_labels{zone="a."}', values: 2x9 0x119 2x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 135m, exp_samples: []}

  - name: the filter is bypassed
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_filter_bypassed{zone="a."}', values: 0x9 1x9 0x9}
    promql_expr_test:
      - {expr: *firing, eval_time: 9m, exp_samples: []}
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyFilterBypassed", alertstate="firing", severity="critical", zone="a."}'}
      - {expr: *firing, eval_time: 20m, exp_samples: []}

  - name: a write of the ledger fails
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_ledger_write_failures_total{zone="a."}', values: 0x29 1x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 29m, exp_samples: []}
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyLedgerWriteFailing", alertstate="firing", severity="critical", zone="a."}'}
      - {expr: *firing, eval_time: 46m, exp_samples: []}

  - name: the first write of the ledger fails, before any scrape
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_ledger_write_failures_total{zone="a."}', values: 1x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 0m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyLedgerWriteFailing", alertstate="firing", severity="critical", zone="a."}'}
      - {expr: *firing, eval_time: 16m, exp_samples: []}

  - name: a pause is forgotten
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_paused{zone="a."}', values: 0x9 1x69 0x9}
    promql_expr_test:
      - {expr: *firing, eval_time: 69m, exp_samples: []}
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyPaused", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 80m, exp_samples: []}

  - name: one server restarts, then loses the metrics, and then the other does
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns1", zone="a."}', values: 5x9 stale _ 5x17 stale}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="ns2", zone="a."}', values: 5x59 stale}
    promql_expr_test:
      - {expr: *firing, eval_time: 11m, exp_samples: []}
      - {expr: *firing, eval_time: 16m, exp_samples: []}
      - {expr: *firing, eval_time: 34m, exp_samples: []}
      - expr: *firing
        eval_time: 35m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMetricsVanished", alertstate="firing", severity="critical", instance="ns1", zone="a."}'}
      - expr: *firing
        eval_time: 65m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMetricsVanished", alertstate="firing", severity="critical", instance="ns1", zone="a."}'}
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMetricsVanished", alertstate="firing", severity="critical", instance="ns2", zone="a."}'}
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMetricsAbsent", alertstate="firing", severity="critical"}'}

  - name: the metrics never arrive
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: _x20 5x9}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyMetricsAbsent", alertstate="firing", severity="critical"}'}
      - {expr: *firing, eval_time: 20m, exp_samples: []}

  - name: the export stops for two days
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x3000}
      - {series: 'coredns_idnpolicy_seniority_timestamp_seconds{zone="a."}', values: 0x2899 174000x99}
    promql_expr_test:
      - {expr: *firing, eval_time: 47h59m, exp_samples: []}
      - expr: *firing
        eval_time: 48h1m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicySeniorityStale", alertstate="firing", severity="warning", zone="a."}'}
      - {expr: *firing, eval_time: 48h21m, exp_samples: []}

  - name: a relay and its standby, until the signer stops fetching
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="active", zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="standby", zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="active", zone="a."}', values: 1+1x200}
      - {series: 'coredns_idnpolicy_source_serial{instance="standby", zone="a."}', values: 1+1x200}
      - {series: 'coredns_idnpolicy_relay_serial{instance="active", zone="a."}', values: 1+1x200}
      - {series: 'coredns_idnpolicy_relay_serial{instance="standby", zone="a."}', values: 1+1x200}
      - {series: 'coredns_idnpolicy_reload_failing{instance="active", zone="a."}', values: 0x200}
      - {series: 'coredns_idnpolicy_reload_failing{instance="standby", zone="a."}', values: 0x200}
      - {series: 'coredns_idnpolicy_relay_unfetched_seconds{instance="active", zone="a.", to="192.0.2.3:53"}', values: 0x99 0+60x19 0x20}
      - {series: 'coredns_idnpolicy_relay_unfetched_seconds{instance="standby", zone="a.", to="192.0.2.3:53"}', values: 0+60x200}
    promql_expr_test:
      - {expr: *firing, eval_time: 99m, exp_samples: []}
      - {expr: *firing, eval_time: 106m, exp_samples: []}
      - expr: *firing
        eval_time: 107m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyVersionUnfetched", alertstate="firing", severity="critical", zone="a.", to="192.0.2.3:53"}'}
      - {expr: *firing, eval_time: 121m, exp_samples: []}

  - name: one zone is held back, and another only has a broken list
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_relay_serial{zone="a."}', values: 1+1x19 20x19 21+1x20}
      - {series: 'coredns_idnpolicy_reload_failing{zone="a."}', values: 0x29 1x7 0x20}
      - {series: 'coredns_idnpolicy_relay_serial{zone="busy."}', values: 1+1x60}
      - {series: 'coredns_idnpolicy_reload_failing{zone="busy."}', values: 0x29 1x7 0x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 31m, exp_samples: []}
      - expr: *firing
        eval_time: 32m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyZoneHeldBack", alertstate="firing", severity="critical", zone="a."}'}
      - {expr: *firing, eval_time: 39m, exp_samples: []}

  - name: a relay restarts, and later stays down
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="standby", zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{instance="active", zone="a."}', values: 5x9 stale 5x8 stale}
      - {series: 'coredns_idnpolicy_relay_serial{instance="active", zone="a."}', values: 7x9 stale 7x8 stale}
    promql_expr_test:
      - {expr: *firing, eval_time: 12m, exp_samples: []}
      - {expr: *firing, eval_time: 21m, exp_samples: []}
      - expr: *firing
        eval_time: 22m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRelayDown", alertstate="firing", severity="critical", instance="active", zone="a."}'}
      - expr: *firing
        eval_time: 60m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRelayDown", alertstate="firing", severity="critical", instance="active", zone="a."}'}

  - name: a sender stays connected but sends nothing, beside a zone that is always quiet
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_dnstap_connections{instance="ns1", socket="/s"}', values: 1x90}
      - {series: 'coredns_idnpolicy_dnstap_queries_total{instance="ns1", zone="a.", verdict="valid"}', values: 0+9x29 261x29 270+9x29}
      - {series: 'coredns_idnpolicy_dnstap_queries_total{instance="ns1", zone="small.", verdict="valid"}', values: 0x90}
    promql_expr_test:
      - {expr: *firing, eval_time: 29m, exp_samples: []}
      - {expr: *firing, eval_time: 43m, exp_samples: []}
      - expr: *firing
        eval_time: 45m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyDnstapQuiet", alertstate="firing", severity="warning", instance="ns1", socket="/s"}'}
      - {expr: *firing, eval_time: 61m, exp_samples: []}

  - name: one of two sockets loses its sender, briefly and then for good
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_dnstap_connections{instance="ns1", socket="/s"}', values: 1x9 0x1 1x7 0x30}
      - {series: 'coredns_idnpolicy_dnstap_connections{instance="ns1", socket="/other"}', values: 1x60}
      - {series: 'coredns_idnpolicy_dnstap_queries_total{instance="ns1", zone="a.", verdict="valid"}', values: 0+9x60}
    promql_expr_test:
      - {expr: *firing, eval_time: 12m, exp_samples: []}
      - {expr: *firing, eval_time: 24m, exp_samples: []}
      - expr: *firing
        eval_time: 25m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyDnstapQuiet", alertstate="firing", severity="warning", instance="ns1", socket="/s"}'}

  - name: a withheld name is asked for, and only dnstap shows it
    interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="a."}', values: 5x200}
      - {series: 'coredns_idnpolicy_registered_violations_total{zone="a.", server="dnstap", rule="collision", action="log"}', values: _x19 1x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 18m, exp_samples: []}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {value: 1, labels: 'ALERTS{alertname="IDNPolicyRegisteredNameLogged", alertstate="firing", severity="warning", zone="a.", server="dnstap", rule="collision", action="log"}'}
      - {expr: *firing, eval_time: 40m, exp_samples: []}
