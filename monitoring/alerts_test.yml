# For `promtool test rules`: each alert fires for "bad", and none for "good".
rule_files: [alerts.yml]
tests:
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
      - {series: 'cwtune_window_changes_total{instance="bad"}', values: 0+5x90}
      - {series: 'cwtune_window_changes_total{instance="good"}', values: 0+2x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="bad",interface="b",setting="stock"}', values: 100x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="bad",interface="b",setting="chosen"}', values: 130x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="good",interface="b",setting="stock"}', values: 100x90}
      - {series: 'cwtune_predicted_goodput_bytes_per_second{instance="good",interface="b",setting="chosen"}', values: 130x90}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 80m
        exp_samples:
          - {labels: '{instance="bad"}', value: 5}
