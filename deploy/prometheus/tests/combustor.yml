# promtool test rules deploy/prometheus/tests/combustor.yml
# One sample a second; `5x9` is ten samples of 5.
rule_files: [../combustor.rules.yml]
evaluation_interval: 1s

tests:
  - name: the upper end of the interval crosses the margin, hovers, and recovers
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: -14x9 -8x9 -9x29 -14x30
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: -10x9 -4.5x9 -5.5x29 -10x30
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 30x120
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
    alert_rule_test:
      - {eval_time: 12s, alertname: ThermoacousticMarginEroding, exp_alerts: []}
      - eval_time: 13s
        alertname: ThermoacousticMarginEroding
        exp_alerts: &margineroding
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low is losing its damping."
              runbook: docs/runbook.md#thermoacousticmargineroding
      - {eval_time: 49s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding} # just back inside the margin is no all-clear
      - {eval_time: 60s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding}
      - {eval_time: 70s, alertname: ThermoacousticMarginEroding, exp_alerts: []}

  - name: two seconds past the margin raise nothing
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: -9x20
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: -6x9 -4x1 -6x9
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 30x120
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
    alert_rule_test:
      - {eval_time: 11s, alertname: ThermoacousticMarginEroding, exp_alerts: []}
      - {eval_time: 14s, alertname: ThermoacousticMarginEroding, exp_alerts: []}

  - name: each mode has its own margin
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: -14x20
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: -10x20
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 30x120
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 11x20
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
    alert_rule_test:
      - {eval_time: 3s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding}

  - name: a young window's wide interval raises nothing
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: -20x20
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: -2x20
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 2+0.5x20
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
    alert_rule_test:
      - {eval_time: 5s, alertname: ThermoacousticMarginEroding, exp_alerts: []}
      - {eval_time: 20s, alertname: ThermoacousticMarginEroding, exp_alerts: []}

  - name: a young window that is clearly past the margin does
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: -4x9
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: 3x9
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 2x9
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
    alert_rule_test:
      - {eval_time: 3s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding}

  - name: the margin alert outlasts a lost estimate and a young window
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: -6x9 stale _x39 -20x40
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: -3x9 stale _x39 -2x40
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 30x9 stale _x39 3x40
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
    alert_rule_test:
      - {eval_time: 45s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding}
      - {eval_time: 85s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding}

  - name: it outlasts a dead daemon, and ends when the mode is no longer configured
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: -6x9 stale
      - series: thermoacoustic_growth_rate_upper_per_second{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: -3x9 stale
      - series: thermoacoustic_data_seconds{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: 30x9 stale
      - series: thermoacoustic_growth_rate_margin_per_second{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: 5x9 stale
      - series: afp_monitor_window_seconds{job="afp-monitor",instance="pc",source="gt1"}
        values: 30x120
      - series: up{job="afp-monitor",instance="pc"}
        values: 1x9 0x49 1x30
    alert_rule_test:
      - eval_time: 59s
        alertname: ThermoacousticMarginEroding
        exp_alerts:
          - exp_labels: {job: afp-monitor, instance: pc, source: gt1, channel: can01, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low is losing its damping."
              runbook: docs/runbook.md#thermoacousticmargineroding
      - {eval_time: 80s, alertname: ThermoacousticMarginEroding, exp_alerts: []}

  - name: unstable without a growth rate, then unknown, marginal and stable
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="stable"}
        values: 1x9 0x59 1x30
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="unstable"}
        values: 0x9 1x9 0x80
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="unknown"}
        values: 0x19 1x24 0x55
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="marginal"}
        values: 0x44 1x24 0x30
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticUnstable, exp_alerts: []}
      - eval_time: 11s
        alertname: ThermoacousticUnstable
        exp_alerts: &unstable
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low is unstable."
              runbook: docs/runbook.md#thermoacousticunstable
      - {eval_time: 44s, alertname: ThermoacousticUnstable, exp_alerts: *unstable}
      - {eval_time: 69s, alertname: ThermoacousticUnstable, exp_alerts: *unstable}
      - {eval_time: 90s, alertname: ThermoacousticUnstable, exp_alerts: []}

  - name: a mode pages only above its floor, and a pulled cable is no all-clear
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_lower_per_second{source="gt1",channel="can01",mode="low"}
        values: 2x29 stale
      - series: thermoacoustic_growth_rate_upper_per_second{source="gt1",channel="can01",mode="low"}
        values: 9x29 stale
      - series: thermoacoustic_data_seconds{source="gt1",channel="can01",mode="low"}
        values: 30x120
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: afp_monitor_window_seconds{source="gt1"}
        values: 30x120
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="unstable"}
        values: 1x29 0x40
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="unknown"}
        values: 0x29 1x40
      - series: thermoacoustic_amplitude_recent_rms_pascals{source="gt1",channel="can01",mode="low"}
        values: 3x19 30x9 0.1x40
      - series: thermoacoustic_amplitude_floor_pascals{source="gt1",channel="can01",mode="low"}
        values: 10x70
    alert_rule_test:
      - {eval_time: 19s, alertname: ThermoacousticMarginEroding, exp_alerts: []}
      - {eval_time: 19s, alertname: ThermoacousticUnstable, exp_alerts: []}
      - {eval_time: 70s, alertname: ThermoacousticMarginEroding, exp_alerts: *margineroding}
      - {eval_time: 70s, alertname: ThermoacousticUnstable, exp_alerts: *unstable}

  - name: the amplitude passes its limit, hovers, is lost, and falls
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: thermoacoustic_amplitude_recent_rms_pascals{source="gt1",channel="can01",mode="low"}
        values: 90x9 120x9 90x19 stale _x19 70x30
      - series: thermoacoustic_amplitude_limit_pascals{source="gt1",channel="can01",mode="low"}
        values: 100x90
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}
      - eval_time: 11s
        alertname: ThermoacousticAmplitudeOverLimit
        exp_alerts: &amplitudeoverlimit
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low is over its amplitude limit."
              runbook: docs/runbook.md#thermoacousticamplitudeoverlimit
      - {eval_time: 39s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: *amplitudeoverlimit}
      - {eval_time: 59s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: *amplitudeoverlimit}
      - {eval_time: 80s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}

  - name: a limit that is taken away lets go of its alert
    interval: 1s
    input_series:
      - series: thermoacoustic_growth_rate_margin_per_second{source="gt1",channel="can01",mode="low"}
        values: 5x120
      - series: thermoacoustic_amplitude_recent_rms_pascals{source="gt1",channel="can01",mode="low"}
        values: 120x40
      - series: thermoacoustic_amplitude_limit_pascals{source="gt1",channel="can01",mode="low"}
        values: 100x9 stale
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: *amplitudeoverlimit}
      - {eval_time: 40s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}

  - name: the third can of one mode
    interval: 1s
    input_series:
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="unstable"}
        values: 1x20
      - series: thermoacoustic_regime{source="gt1",channel="can02",mode="low",regime="unstable"}
        values: 1x20
      - series: thermoacoustic_regime{source="gt1",channel="can03",mode="low",regime="unstable"}
        values: 0x9 1x10
      - series: thermoacoustic_regime{source="gt1",channel="can04",mode="high",regime="unstable"}
        values: 1x20
      - series: thermoacoustic_amplitude_recent_rms_pascals{source="gt1",channel="can01",mode="low"}
        values: 120x20
      - series: thermoacoustic_amplitude_limit_pascals{source="gt1",channel="can01",mode="low"}
        values: 100x20
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticSeveralCans, exp_alerts: []}
      - eval_time: 11s
        alertname: ThermoacousticSeveralCans
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1: mode low is in alert on 3 cans at once."
              runbook: docs/runbook.md#thermoacousticseveralcans
