# Prometheus alert rules for idnpolicy. Add this file to rule_files.
groups:
  - name: idnpolicy
    rules:
      - alert: IDNPolicyReloadFailing
        expr: increase(coredns_idnpolicy_reload_failures_total[5m]) > 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.zone }} is judged by old data; the log has the cause."

      - alert: IDNPolicyNeverLoaded
        expr: coredns_idnpolicy_reload_timestamp_seconds == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.zone }} has no registered labels, so no variant is blocked."

      - alert: IDNPolicyRegisteredNamesInvalid
        expr: coredns_idnpolicy_invalid_registered_labels > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "Registered names under {{ $labels.zone }} break the policy, and do not resolve if it is enforced."

      - alert: IDNPolicyRegistryShrank
        expr: coredns_idnpolicy_registered_labels < 0.9 * max_over_time(coredns_idnpolicy_registered_labels[1h])
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.zone }} lost over a tenth of its labels within an hour; was a list cut short?"

      - alert: IDNPolicyNewCollision
        expr: coredns_idnpolicy_variant_collisions > coredns_idnpolicy_variant_collisions offset 1h
        labels:
          severity: warning
        annotations:
          summary: "A variant of a registered name was registered under {{ $labels.zone }}."
