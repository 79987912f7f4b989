rule_files: [../../example/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'coredns_idnpolicy_reload_failures_total{zone="bad."}', values: 0+2x70}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="bad."}', values: 0+0x70}
      - {series: 'coredns_idnpolicy_invalid_registered_labels{zone="bad."}', values: 1+0x70}
      - {series: 'coredns_idnpolicy_registered_labels{zone="bad."}', values: 100+0x60 50+0x10}
      - {series: 'coredns_idnpolicy_variant_collisions{zone="bad."}', values: 3+0x60 4+0x10}
      - {series: 'coredns_idnpolicy_reload_failures_total{zone="good."}', values: 0+0x60 1+0x10}
      - {series: 'coredns_idnpolicy_reload_timestamp_seconds{zone="good."}', values: 5+0x70}
      - {series: 'coredns_idnpolicy_invalid_registered_labels{zone="good."}', values: 0+0x70}
      - {series: 'coredns_idnpolicy_registered_labels{zone="good."}', values: 100+0x60 99+0x10}
      - {series: 'coredns_idnpolicy_variant_collisions{zone="good."}', values: 3+0x70}
    promql_expr_test:
      - expr: count by (zone) (ALERTS{alertstate="firing"})
        eval_time: 68m
        exp_samples:
          - {labels: '{zone="bad."}', value: 5}
