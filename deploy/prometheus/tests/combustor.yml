# promtool test rules deploy/prometheus/tests/combustor.yml
# One sample a second; `5x9` is ten samples of 5.
rule_files: [../combustor.rules.yml]
evaluation_interval: 1s

tests:
  - name: an alarm is raised, its daemon dies and returns knowing nothing, and then measures it clear
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",alarm="eroding"}
        values: 0x9 1x9 stale _x38 0x20
      - series: thermoacoustic_alarm_onsets_total{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",alarm="eroding"}
        values: 0x9 1x9 stale _x18 0x40
      - series: up{job="afp-monitor",instance="pc"}
        values: 1x19 0x19 1x40
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticMarginEroding, exp_alerts: []}
      - eval_time: 10s
        alertname: ThermoacousticMarginEroding
        exp_alerts: &eroding
          - exp_labels: {job: afp-monitor, instance: pc, source: gt1, channel: can01, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low is losing its damping."
              runbook: docs/runbook.md#thermoacousticmargineroding
      - {eval_time: 39s, alertname: ThermoacousticMarginEroding, exp_alerts: *eroding}
      - {eval_time: 58s, alertname: ThermoacousticMarginEroding, exp_alerts: *eroding}
      - {eval_time: 66s, alertname: ThermoacousticMarginEroding, exp_alerts: []}
      - {eval_time: 11s, alertname: ThermoacousticAlarmRenewed, exp_alerts: []}

  - name: an alarm comes and goes while its daemon cannot be reached
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",alarm="over_limit"}
        values: 0x9 stale _x29 0x20
      - series: thermoacoustic_alarm_onsets_total{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",alarm="over_limit"}
        values: 0x9 stale _x29 1x20
      - series: up{job="afp-monitor",instance="pc"}
        values: 1x9 0x29 1x20
    alert_rule_test:
      - {eval_time: 39s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}
      - eval_time: 43s
        alertname: ThermoacousticAmplitudeOverLimit
        exp_alerts:
          - exp_labels: {job: afp-monitor, instance: pc, source: gt1, channel: can01, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low is over its amplitude limit."
              runbook: docs/runbook.md#thermoacousticamplitudeoverlimit
      - {eval_time: 50s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}

  - name: a limit that is taken away lets go of its alert
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="over_limit"}
        values: 1x9 stale
      - series: thermoacoustic_alarm_onsets_total{source="gt1",channel="can01",mode="low",alarm="over_limit"}
        values: 1x9 stale
    alert_rule_test:
      - eval_time: 9s
        alertname: ThermoacousticAmplitudeOverLimit
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low is over its amplitude limit."
              runbook: docs/runbook.md#thermoacousticamplitudeoverlimit
      - {eval_time: 20s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}

  - name: a trip ends the stream, and the plant says that the engine has stopped
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 1x9 stale
      - series: thermoacoustic_alarm_onsets_total{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 1x30
      - series: afp_monitor_source_running{source="gt1"}
        values: 1x9 0x20
    alert_rule_test:
      - {eval_time: 16s, alertname: ThermoacousticUnstable, exp_alerts: []}

  - name: a second onset of an alarm that was held, and a third just after it has cleared
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 0x9 1x49 0x3 1x9
      - series: thermoacoustic_alarm_onsets_total{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 0x9 1x19 2x33 3x9
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticUnstable, exp_alerts: []}
      - eval_time: 10s
        alertname: ThermoacousticUnstable
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low is unstable."
              runbook: docs/runbook.md#thermoacousticunstable
      - {eval_time: 14s, alertname: ThermoacousticAlarmRenewed, exp_alerts: []}
      - eval_time: 30s
        alertname: ThermoacousticAlarmRenewed
        exp_alerts: &renewed
          - exp_labels: {source: gt1, channel: can01, mode: low, alarm: unstable, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low has a new onset of the alarm unstable."
              runbook: docs/runbook.md#thermoacousticalarmrenewed
      - {eval_time: 50s, alertname: ThermoacousticAlarmRenewed, exp_alerts: []}
      - {eval_time: 64s, alertname: ThermoacousticAlarmRenewed, exp_alerts: *renewed}

  - name: the engine's alarm alerts once its cans are coupled, and for as long as it lasts
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="eroding"}
        values: 1x40
      - series: thermoacoustic_engine_alarm{source="gt1",mode="low",alarm="eroding"}
        values: 1x40
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="coupled"}
        values: _x10 1x4 stale
    alert_rule_test:
      - eval_time: 9s
        alertname: ThermoacousticMarginEroding
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low is losing its damping."
              runbook: docs/runbook.md#thermoacousticmargineroding
      - eval_time: 40s
        alertname: ThermoacousticMarginEroding
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low is losing its damping."
              runbook: docs/runbook.md#thermoacousticmargineroding
          - exp_labels: {source: gt1, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 engine: mode low is losing its damping."
              runbook: docs/runbook.md#thermoacousticmargineroding

  - name: an alarm that only the engine has
    interval: 1s
    input_series:
      - series: thermoacoustic_engine_alarm{source="gt1",mode="low",alarm="unstable"}
        values: 1x9
    alert_rule_test:
      - eval_time: 0s
        alertname: ThermoacousticUnstable
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 engine: mode low is unstable."
              runbook: docs/runbook.md#thermoacousticunstable

  - name: the third can of one mode
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 1x20
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="over_limit"}
        values: 1x20
      - series: thermoacoustic_alarm{source="gt1",channel="can02",mode="low",alarm="unstable"}
        values: 1x20
      - series: thermoacoustic_alarm{source="gt1",channel="can03",mode="low",alarm="eroding"}
        values: 0x9 1x10
      - series: thermoacoustic_alarm{source="gt1",channel="can04",mode="high",alarm="unstable"}
        values: 1x20
      - series: thermoacoustic_engine_alarm{source="gt1",mode="low",alarm="unstable"}
        values: 1x20
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticSeveralCans, exp_alerts: []}
      - eval_time: 10s
        alertname: ThermoacousticSeveralCans
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1: mode low is in alert on 3 cans at once."
              runbook: docs/runbook.md#thermoacousticseveralcans

  - name: a break-out and the overall limit alert at once, even on a stopped engine
    interval: 1s
    input_series:
      - series: thermoacoustic_unwatched_breakout{source="gt1",channel="can01"}
        values: 0x9 1x9
      - series: thermoacoustic_overall_over_limit{source="gt1",channel="can01"}
        values: 0x14 1x4
      - series: afp_monitor_source_running{source="gt1"}
        values: 0x20
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticUnwatchedBreakout, exp_alerts: []}
      - eval_time: 10s
        alertname: ThermoacousticUnwatchedBreakout
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, severity: critical}
            exp_annotations:
              summary: "gt1 can01: an oscillation is breaking out, outside every band."
              runbook: docs/runbook.md#thermoacousticunwatchedbreakout
      - {eval_time: 14s, alertname: ThermoacousticOverallOverLimit, exp_alerts: []}
      - eval_time: 15s
        alertname: ThermoacousticOverallOverLimit
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, severity: critical}
            exp_annotations:
              summary: "gt1 can01: the whole signal is over its amplitude limit."
              runbook: docs/runbook.md#thermoacousticoveralloverlimit

  - name: a lost mode is one alert, and none while the engine is stopped
    interval: 1s
    input_series:
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="mode_lost"}
        values: 1x30
      - series: thermoacoustic_warning{source="gt1",channel="can02",mode="low",warning="mode_lost"}
        values: 1x30
      - series: afp_monitor_source_running{source="gt1"}
        values: 0x19 1x10
    alert_rule_test:
      - {eval_time: 19s, alertname: ThermoacousticModeLost, exp_alerts: []}
      - eval_time: 22s
        alertname: ThermoacousticModeLost
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1: mode low has left its band, and is no longer measured."
              runbook: docs/runbook.md#thermoacousticmodelost

  - name: the warning level is passed twice, and neither time is critical
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="high"}
        values: 0x9 1x30
      - series: thermoacoustic_alarm_onsets_total{source="gt1",channel="can01",mode="low",alarm="high"}
        values: 0x9 1x19 2x10
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticAmplitudeHigh, exp_alerts: []}
      - eval_time: 10s
        alertname: ThermoacousticAmplitudeHigh
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low is over its warning level."
              runbook: docs/runbook.md#thermoacousticamplitudehigh
      - {eval_time: 10s, alertname: ThermoacousticAmplitudeOverLimit, exp_alerts: []}
      - eval_time: 31s
        alertname: ThermoacousticAlarmRenewed
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, alarm: high, severity: warning}
            exp_annotations:
              summary: "gt1 can01: mode low has a new onset of the alarm high."
              runbook: docs/runbook.md#thermoacousticalarmrenewed

  - name: a sensor that is taken out of service lets go of its alert
    interval: 1s
    input_series:
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 1x9 stale
      - series: thermoacoustic_alarm_onsets_total{source="gt1",channel="can01",mode="low",alarm="unstable"}
        values: 1x30
      - series: afp_monitor_sensor_in_service{source="gt1",channel="can01"}
        values: 1x19 0x10
    alert_rule_test:
      - eval_time: 19s
        alertname: ThermoacousticUnstable
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: critical}
            exp_annotations:
              summary: "gt1 can01: mode low is unstable."
              runbook: docs/runbook.md#thermoacousticunstable
      - {eval_time: 27s, alertname: ThermoacousticUnstable, exp_alerts: []}

  - name: an unknown line on two cans is one warning
    interval: 1s
    input_series:
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="unknown_line"}
        values: 1x10
      - series: thermoacoustic_warning{source="gt1",channel="can02",mode="low",warning="unknown_line"}
        values: 1x10
    alert_rule_test:
      - {eval_time: 9s, alertname: ThermoacousticUnknownLine, exp_alerts: []}
      - eval_time: 10s
        alertname: ThermoacousticUnknownLine
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: warning}
            exp_annotations:
              summary: "gt1: the band of mode low holds a line that may be machinery or an instability. A baseline can tell which."
              runbook: docs/runbook.md#thermoacousticunknownline

  - name: a mode dies away after a stop, and later lives on after a false one
    interval: 1s
    input_series:
      - series: afp_monitor_stop_contradicted{source="gt1"}
        values: 1x4 0x9 1x10
    alert_rule_test:
      - {eval_time: 24s, alertname: ThermoacousticStopContradicted, exp_alerts: []}
      - eval_time: 25s
        alertname: ThermoacousticStopContradicted
        exp_alerts:
          - exp_labels: {source: gt1, severity: warning}
            exp_annotations:
              summary: "gt1: the engine is reported as stopped, but a mode is alive. Its growth-rate alarms are muted."
              runbook: docs/runbook.md#thermoacousticstopcontradicted
