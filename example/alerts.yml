# Prometheus alert rules for idnpolicy. Add this file to rule_files.
# docs/monitoring.md says what to do about each alert.
#
# Two patterns repeat below:
# - A zone's gauges are 0 until its first load, also after a reload of the Corefile.
#   "and ...reload_timestamp_seconds > 0" keeps those zeros out of a comparison.
# - A counter may first appear with the value 1, which increase() does not see.
#   "unless last_over_time(...)" finds such a new series, and ignores a short gap in the scrapes.
groups:
  - name: idnpolicy
    rules:
      - alert: IDNPolicyReloadFailing
        expr: coredns_idnpolicy_reload_failing == 1
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "The data for {{ $labels.zone }} cannot be reloaded, so old data is in use. The log gives the cause."

      - alert: IDNPolicyNeverLoaded
        expr: coredns_idnpolicy_reload_timestamp_seconds == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The registered labels of {{ $labels.zone }} are not loaded, so no variant is blocked."

      - alert: IDNPolicySerialStuck
        expr: |
          changes(coredns_idnpolicy_source_serial[30m]) == 0
          and coredns_idnpolicy_reload_timestamp_seconds > 0
          and on (job, zone, view) (
            max by (job, zone, view) (coredns_idnpolicy_source_serial and coredns_idnpolicy_reload_timestamp_seconds > 0)
            != min by (job, zone, view) (coredns_idnpolicy_source_serial and coredns_idnpolicy_reload_timestamp_seconds > 0)
          )
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "The servers have different serials of {{ $labels.zone }}, and this server's serial is not changing."

      - alert: IDNPolicyRegistryShrank
        expr: |
          coredns_idnpolicy_registered_labels < 0.9 * max_over_time(coredns_idnpolicy_registered_labels[1h])
          and coredns_idnpolicy_reload_timestamp_seconds > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.zone }} lost more than a tenth of its labels within an hour. A list may be incomplete."

      - alert: IDNPolicyRegisteredNamesInvalid
        expr: coredns_idnpolicy_invalid_registered_labels > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Registered names under {{ $labels.zone }} break the policy. They do not resolve if it is enforced."

      - alert: IDNPolicyRegisteredNameDenied
        expr: |
          increase(coredns_idnpolicy_registered_violations_total{action=~"refuse|nxdomain"}[10m]) > 0
          or (
            coredns_idnpolicy_registered_violations_total{action=~"refuse|nxdomain"} > 0
            unless last_over_time(coredns_idnpolicy_registered_violations_total[5m] offset 10m)
          )
        labels:
          severity: critical
        annotations:
          summary: "A registered name under {{ $labels.zone }} was denied by the rule {{ $labels.rule }}. Look for registered=true in the log."

      - alert: IDNPolicyRegisteredNameLogged
        expr: |
          increase(coredns_idnpolicy_registered_violations_total{action="log"}[10m]) > 0
          or (
            coredns_idnpolicy_registered_violations_total{action="log"} > 0
            unless last_over_time(coredns_idnpolicy_registered_violations_total[5m] offset 10m)
          )
        labels:
          severity: warning
        annotations:
          summary: "A registered name under {{ $labels.zone }} is in use, and enforcement would deny it by the rule {{ $labels.rule }}."

      - alert: IDNPolicyNewCollision
        expr: |
          coredns_idnpolicy_variant_collisions > coredns_idnpolicy_variant_collisions offset 1h
          and coredns_idnpolicy_reload_timestamp_seconds offset 1h > 0
        labels:
          severity: warning
        annotations:
          summary: "A variant of a registered name was registered under {{ $labels.zone }}."

      - alert: IDNPolicyNewJunior
        expr: |
          coredns_idnpolicy_junior_labels > coredns_idnpolicy_junior_labels offset 1h
          and coredns_idnpolicy_reload_timestamp_seconds offset 1h > 0
        labels:
          severity: warning
        annotations:
          summary: "A new name under {{ $labels.zone }} is the junior of an older name. The action of on_collision applies to it."

      # This gauge is also 0 from a restart until the next transfer, so it is compared with a whole day.
      - alert: IDNPolicyMoreLabelsWithheld
        expr: coredns_idnpolicy_withheld_labels > max_over_time(coredns_idnpolicy_withheld_labels[1d] offset 1h)
        labels:
          severity: warning
        annotations:
          summary: "More labels are left out of the transfers of {{ $labels.zone }} than before."

      - alert: IDNPolicyFilterBypassed
        expr: coredns_idnpolicy_filter_bypassed == 1
        labels:
          severity: critical
        annotations:
          summary: "The last transfer of {{ $labels.zone }} was not filtered as configured. The log gives the cause."

      - alert: IDNPolicyLedgerWriteFailing
        expr: |
          increase(coredns_idnpolicy_ledger_write_failures_total[15m]) > 0
          or (
            coredns_idnpolicy_ledger_write_failures_total > 0
            unless last_over_time(coredns_idnpolicy_ledger_write_failures_total[5m] offset 15m)
          )
        labels:
          severity: critical
        annotations:
          summary: "The ledger of {{ $labels.zone }} could not be written. A restart would lose its latest changes."

      - alert: IDNPolicyPaused
        expr: coredns_idnpolicy_paused == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "The pause file of {{ $labels.zone }} has existed for an hour, so nothing is enforced."

      - alert: IDNPolicyMetricsVanished
        expr: last_over_time(coredns_idnpolicy_reload_timestamp_seconds[1d]) unless coredns_idnpolicy_reload_timestamp_seconds
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "This server no longer reports metrics for {{ $labels.zone }}, so the other alerts cannot fire for it."

      - alert: IDNPolicyMetricsAbsent
        expr: absent(coredns_idnpolicy_reload_timestamp_seconds)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "No server reports the metrics of idnpolicy, so the other alerts cannot fire."
