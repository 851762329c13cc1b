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
      # The most restless of 200 simulated rooms has 4.4 changes a minute.
      - alert: CwtuneRestless
        expr: rate(cwtune_window_changes_total[30m]) * 60 > 6
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.interface }} on {{ $labels.instance }} changes its window over six times a minute"
          description: "The load is bursty. `cwtune trial --afresh` has a new trial show whether tuning still pays."
      - alert: CwtuneTrialLost
        expr: cwtune_trial{state="loss"} == 1
        for: 5m
        labels: {severity: info}
        annotations:
          summary: "A trial on {{ $labels.interface }} of {{ $labels.instance }} measured that tuning does not pay"
          description: "It stays at stock for a week. `cwtune report` gives the figures."
      - alert: CwtuneCouldHelp
        expr: >
          (
            sum by (instance, interface) (rate(cwtune_late_round_trips_total{cause="crowd"}[15m]))
            > 0.05 * sum by (instance, interface) (rate(cwtune_round_trip_seconds_count{load="light"}[15m]))
            and on (instance, interface) increase(cwtune_advised_seconds_total[15m]) > 60
          or
            sum by (instance, interface) (avg_over_time(cwtune_predicted_goodput_bytes_per_second{setting="chosen"}[30m]))
            > 1.1 * sum by (instance, interface) (avg_over_time(cwtune_predicted_goodput_bytes_per_second{setting="stock"}[30m]))
          )
          and on (instance, interface) cwtune_mode{mode="dry-run"} == 1
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "In the dry run on {{ $labels.interface }} of {{ $labels.instance }}, the crowd makes devices lag, or over 10% more goodput is predicted"
          description: "`cwtune report` says how to turn tuning on, and have a trial measure the gain."
      - alert: CwtuneDevicesLag
        expr: >
          sum by (instance, interface, cause) (rate(cwtune_late_round_trips_total{cause!="crowd"}[15m]))
          > on (instance, interface) group_left 0.05 * sum by (instance, interface) (rate(cwtune_round_trip_seconds_count{load="light"}[15m]))
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "Devices on {{ $labels.interface }} of {{ $labels.instance }} lag, and not because of a crowd: {{ $labels.cause }}"
          description: "`cwtune status` names each device, and says what to do."
