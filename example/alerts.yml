# Prometheus alert rules for idnpolicy. Add this file to rule_files.
# The "runbook" of each alert is the part of the manual that says what to do.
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
          runbook: "docs/emergencies.md#a-file-does-not-load"

      - alert: IDNPolicyNeverLoaded
        expr: coredns_idnpolicy_reload_timestamp_seconds == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The registered labels of {{ $labels.zone }} are not loaded, so no variant is blocked."
          runbook: "docs/monitoring.md#the-data-is-old-or-incomplete"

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
          runbook: "docs/monitoring.md#the-data-is-old-or-incomplete"

      - alert: IDNPolicyRegistryShrank
        expr: |
          coredns_idnpolicy_registered_labels < 0.9 * max_over_time(coredns_idnpolicy_registered_labels[1h])
          and coredns_idnpolicy_reload_timestamp_seconds > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.zone }} lost more than a tenth of its labels within an hour. A list may be incomplete."
          runbook: "docs/monitoring.md#the-data-is-old-or-incomplete"

      - alert: IDNPolicyRegisteredNamesInvalid
        expr: coredns_idnpolicy_invalid_registered_labels > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Registered names under {{ $labels.zone }} break the policy. They do not resolve if it is enforced."
          runbook: "docs/emergencies.md#a-good-name-is-withheld"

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
          runbook: "docs/emergencies.md#a-good-name-is-withheld"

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
          summary: "A registered name under {{ $labels.zone }} is asked for, and breaks the rule {{ $labels.rule }}. It is withheld, or enforcement would deny it."
          runbook: "docs/emergencies.md#a-good-name-is-withheld"

      - alert: IDNPolicyNewCollision
        expr: |
          coredns_idnpolicy_variant_collisions > coredns_idnpolicy_variant_collisions offset 1h
          and coredns_idnpolicy_reload_timestamp_seconds offset 1h > 0
        labels:
          severity: warning
        annotations:
          summary: "A variant of a registered name was registered under {{ $labels.zone }}."
          runbook: "docs/monitoring.md#a-registered-name-may-not-resolve"

      - alert: IDNPolicyNewJunior
        expr: |
          coredns_idnpolicy_junior_labels > coredns_idnpolicy_junior_labels offset 1h
          and coredns_idnpolicy_reload_timestamp_seconds offset 1h > 0
        labels:
          severity: warning
        annotations:
          summary: "A name under {{ $labels.zone }} has become the junior of an older name, and may be in use. The action of on_collision applies to it."
          runbook: "docs/emergencies.md#a-good-name-is-withheld"

      # This gauge is also 0 from a restart until the next transfer, so it is compared with a whole day.
      - alert: IDNPolicyMoreLabelsWithheld
        expr: coredns_idnpolicy_withheld_labels > max_over_time(coredns_idnpolicy_withheld_labels[1d] offset 1h)
        labels:
          severity: warning
        annotations:
          summary: "More labels are left out of the transfers of {{ $labels.zone }} than before."
          runbook: "docs/emergencies.md#a-good-name-is-withheld"

      - alert: IDNPolicyFilterBypassed
        expr: coredns_idnpolicy_filter_bypassed == 1
        labels:
          severity: critical
        annotations:
          summary: "The last transfer of {{ $labels.zone }} was not filtered as configured. The log gives the cause."
          runbook: "docs/monitoring.md#the-policy-is-not-enforced"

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
          runbook: "docs/monitoring.md#the-data-is-old-or-incomplete"

      - alert: IDNPolicyPaused
        expr: coredns_idnpolicy_paused == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "The pause file of {{ $labels.zone }} has existed for an hour, so nothing is enforced."
          runbook: "docs/monitoring.md#the-policy-is-not-enforced"

      # This suits a daily export.
      - alert: IDNPolicySeniorityStale
        expr: time() - coredns_idnpolicy_seniority_timestamp_seconds > 2 * 86400
        labels:
          severity: warning
        annotations:
          summary: "The seniority file of {{ $labels.zone }} is more than two days old. Later registrations and sales are not in it."
          runbook: "docs/monitoring.md#the-data-is-old-or-incomplete"

      # A list that does not load also sets reload_failing, but then the serial goes on.
      - alert: IDNPolicyZoneHeldBack
        expr: coredns_idnpolicy_reload_failing == 1 and changes(coredns_idnpolicy_relay_serial[5m]) == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The relay makes no new version of {{ $labels.zone }}, and serves its last one. The log gives the cause."
          runbook: "docs/emergencies.md#a-zone-is-held-back"

      # Nobody fetches from a standby. So this takes the relay that the secondary is least behind.
      - alert: IDNPolicyVersionUnfetched
        expr: min by (zone, view, to) (coredns_idnpolicy_relay_unfetched_seconds) > 300
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "For five minutes, {{ $labels.to }} has not fetched the latest version of {{ $labels.zone }} from any relay."
          runbook: "docs/emergencies.md#nobody-fetches-a-version"

      - alert: IDNPolicyRelayDown
        expr: last_over_time(coredns_idnpolicy_relay_serial[1d]) unless coredns_idnpolicy_relay_serial
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "This relay no longer reports {{ $labels.zone }}. If the signer uses it, no change reaches the public zone."
          runbook: "docs/emergencies.md#the-relay-is-down"

      # It adds up a server's zones, because one small zone can be quiet for hours.
      - alert: IDNPolicyDnstapQuiet
        expr: |
          coredns_idnpolicy_dnstap_connections == 0
          or coredns_idnpolicy_dnstap_connections
          and on (job, instance) sum by (job, instance) (increase(coredns_idnpolicy_dnstap_queries_total[10m])) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "No query for the zones comes to the dnstap socket {{ $labels.socket }}, so violations are not logged."
          runbook: "docs/emergencies.md#no-queries-are-seen"

      # For a relay, RelayDown fires instead.
      - alert: IDNPolicyMetricsVanished
        expr: |
          last_over_time(coredns_idnpolicy_reload_timestamp_seconds[1d])
          unless coredns_idnpolicy_reload_timestamp_seconds
          unless last_over_time(coredns_idnpolicy_relay_serial[1d])
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "This server no longer reports metrics for {{ $labels.zone }}, so the other alerts cannot fire for it."
          runbook: "docs/monitoring.md#the-metrics-are-missing"

      - alert: IDNPolicyMetricsAbsent
        expr: absent(coredns_idnpolicy_reload_timestamp_seconds)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "No server reports the metrics of idnpolicy, so the other alerts cannot fire."
          runbook: "docs/monitoring.md#the-metrics-are-missing"
