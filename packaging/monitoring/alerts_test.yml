# For `promtool test rules`.
rule_files: [alerts.yml]
tests:
  # These alerts fire for "bad", and none for "good".
  - interval: 1m
    input_series:
      - {series: 'up{job="cwtune",instance="bad"}', values: 0x90}
      - {series: 'up{job="cwtune",instance="good"}', values: 1x90}
      - {series: 'cwtune_radios{instance="bad"}', values: 0x90}
      - {series: 'cwtune_radios{instance="good"}', values: 1x90}
      - {series: 'cwtune_mode{instance="bad",interface="a",mode="blocked"}', values: 1x90}
      - {series: 'cwtune_mode{instance="bad",interface="b",mode="dry-run"}', values: 1x90}
      - {series: 'cwtune_mode{instance="good",interface="b",mode="blocked"}', values: 0x90}
      - {series: 'cwtune_mode{instance="good",interface="b",mode="dry-run"}', values: 0x90}
      - {series: 'cwtune_trial{instance="bad",state="loss"}', values: 1x90}
      - {series: 'cwtune_trial{instance="good",state="loss"}', values: 0x90}
      - {series: 'cwtune_trial{instance="good",state="gain"}', values: 1x90}
      - {series: 'cwtune_window_changes_total{instance="bad"}', values: 0+7x90}
      - {series: 'cwtune_window_changes_total{instance="good"}', values: 0+5x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="bad",interface="b",setting="stock"}', values: 100x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="bad",interface="b",setting="chosen"}', values: 130x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="good",interface="b",setting="stock"}', values: 100x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="good",interface="b",setting="chosen"}', values: 130x90}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples:
          - {labels: '{instance="bad"}', value: 6}
  # Lag alone, with no more goodput to be had. Each radio has 100 light round trips a minute.
  - interval: 1m
    input_series:
      - {series: 'cwtune_mode{instance="ap",interface="crowded",mode="dry-run"}', values: 1x90}
      - {series: 'cwtune_mode{instance="ap",interface="tuned",mode="dry-run"}', values: 0x90}
      - {series: 'cwtune_mode{instance="ap",interface="downloads",mode="dry-run"}', values: 1x90}
      - {series: 'cwtune_mode{instance="ap",interface="far",mode="dry-run"}', values: 1x90}
      - {series: 'cwtune_advised_seconds_total{instance="ap",interface="crowded"}', values: 0+60x90}
      - {series: 'cwtune_advised_seconds_total{instance="ap",interface="tuned"}', values: 0+60x90}
      - {series: 'cwtune_advised_seconds_total{instance="ap",interface="downloads"}', values: 0x90}
      - {series: 'cwtune_advised_seconds_total{instance="ap",interface="far"}', values: 0+60x90}
      - {series: 'cwtune_round_trip_seconds_count{instance="ap",interface="crowded",load="light"}', values: 0+100x90}
      - {series: 'cwtune_round_trip_seconds_count{instance="ap",interface="tuned",load="light"}', values: 0+100x90}
      - {series: 'cwtune_round_trip_seconds_count{instance="ap",interface="downloads",load="light"}', values: 0+100x90}
      - {series: 'cwtune_round_trip_seconds_count{instance="ap",interface="far",load="light"}', values: 0+100x90}
      - {series: 'cwtune_late_round_trips_total{instance="ap",interface="crowded",cause="crowd"}', values: 0+6x90}
      - {series: 'cwtune_late_round_trips_total{instance="ap",interface="crowded",cause="away"}', values: 0+4x90}
      - {series: 'cwtune_late_round_trips_total{instance="ap",interface="tuned",cause="crowd"}', values: 0+6x90}
      - {series: 'cwtune_late_round_trips_total{instance="ap",interface="downloads",cause="crowd"}', values: 0+6x90}
      - {series: 'cwtune_late_round_trips_total{instance="ap",interface="far",cause="crowd"}', values: 0+4x90}
      - {series: 'cwtune_late_round_trips_total{instance="ap",interface="far",cause="signal"}', values: 0+6x90}
    promql_expr_test:
      - expr: count by (alertname, interface, cause) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples:
          - {labels: '{alertname="CwtuneCouldHelp",interface="crowded"}', value: 1}
          - {labels: '{alertname="CwtuneDevicesLag",interface="far",cause="signal"}', value: 1}
