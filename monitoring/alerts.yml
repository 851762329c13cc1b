# Prometheus alert rules for cwtune. They expect a scrape job named "cwtune".
groups:
  - name: cwtune
    rules:
      - alert: CwtuneDown
        expr: up{job="cwtune"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "cwtune on {{ $labels.instance }} does not answer"
          description: "If it was killed outside its service, run `cwtune restore` there."
      - alert: CwtuneNoRadio
        expr: cwtune_radios == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "cwtune on {{ $labels.instance }} finds no access point"
          description: "Check hostapd, then run `cwtune doctor`."
      - alert: CwtuneBlocked
        expr: cwtune_mode{mode="blocked"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.interface }} on {{ $labels.instance }} cannot be tuned"
          description: "`cwtune doctor` gives the cause and the fix."
      - alert: CwtuneRestless
        expr: rate(cwtune_window_changes_total[30m]) * 60 > 4
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.interface }} on {{ $labels.instance }} changes its window over four times a minute"
          description: "The load is bursty. `cwtune trial` shows whether tuning still pays."
      - alert: CwtuneCouldHelp
        expr: >
          avg_over_time(cwtune_predicted_goodput_bytes_per_second{setting="chosen"}[30m])
          > ignoring (setting) 1.1 * avg_over_time(cwtune_predicted_goodput_bytes_per_second{setting="stock"}[30m])
          and on (instance, interface) cwtune_mode{mode="dry-run"} == 1
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "The dry run on {{ $labels.interface }} of {{ $labels.instance }} predicts a gain of over 10%"
          description: "Confirm it with `cwtune trial`, then set dry_run = false."
