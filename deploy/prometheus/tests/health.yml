# promtool test rules deploy/prometheus/tests/health.yml
# One sample a second; `5x9` is ten samples of 5.
rule_files: [../health.rules.yml]
evaluation_interval: 1s

tests:
  - name: the daemon restarts, then dies
    interval: 1s
    input_series:
      - series: up{job="afp-monitor",instance="pc"}
        values: 1x9 0x3 1x5 0x20
    alert_rule_test:
      - {eval_time: 13s, alertname: AfpMonitorDown, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorDown
        exp_alerts:
          - exp_labels: {job: afp-monitor, instance: pc, severity: critical}
            exp_annotations:
              summary: "The daemon at pc does not answer."
              runbook: docs/runbook.md#afpmonitordown

  - name: the daemon is not scraped at all
    interval: 1s
    input_series:
      - series: up{job="node"}
        values: 1x20
    alert_rule_test:
      - eval_time: 10s
        alertname: AfpMonitorDown
        exp_alerts:
          - exp_labels: {job: afp-monitor, severity: critical}
            exp_annotations:
              summary: "The daemon does not answer."
              runbook: docs/runbook.md#afpmonitordown

  - name: a source stops, stutters and returns
    interval: 1s
    input_series:
      - series: afp_monitor_source_up{source="gt1"}
        values: 1x9 0x19 1x4 0x4 1x30
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorSourceDown, exp_alerts: []}
      - eval_time: 20s
        alertname: AfpMonitorSourceDown
        exp_alerts: &sourcedown
          - exp_labels: {source: gt1, severity: critical}
            exp_annotations:
              summary: "gt1: no samples arrive."
              runbook: docs/runbook.md#afpmonitorsourcedown
      - {eval_time: 34s, alertname: AfpMonitorSourceDown, exp_alerts: *sourcedown}
      - {eval_time: 70s, alertname: AfpMonitorSourceDown, exp_alerts: []}

  - name: a flat channel is one alert, whatever its modes
    interval: 1s
    input_series:
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="no_signal"}
        values: 0x9 1x20
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="high",status="no_signal"}
        values: 0x9 1x20
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorSensorFault, exp_alerts: []}
      - eval_time: 20s
        alertname: AfpMonitorSensorFault
        exp_alerts: &sensorfault
          - exp_labels: {source: gt1, channel: can01, severity: warning}
            exp_annotations:
              summary: "gt1 can01: the sensor's signal is missing or faulty."
              runbook: docs/runbook.md#afpmonitorsensorfault

  - name: clipping is a sensor fault, and a poor fit is not
    interval: 1s
    input_series:
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="poor_fit"}
        values: 1x40
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="clipping"}
        values: _x20 1x20
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorSensorFault, exp_alerts: []}
      - {eval_time: 30s, alertname: AfpMonitorSensorFault, exp_alerts: *sensorfault}

  - name: the sample rate is wrong
    interval: 1s
    input_series:
      - series: afp_monitor_sample_rate_mismatch{source="gt1"}
        values: 0x19 1x20
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorSampleRateMismatch, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorSampleRateMismatch
        exp_alerts:
          - exp_labels: {source: gt1, severity: warning}
            exp_annotations:
              summary: "gt1: the stream does not run at the configured sample rate."
              runbook: docs/runbook.md#afpmonitorsampleratemismatch

  - name: the fits fall behind
    interval: 1s
    input_series:
      - series: afp_monitor_processing_lag_seconds{source="gt1"}
        values: 1x19 8x20
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorLagging, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorLagging
        exp_alerts:
          - exp_labels: {source: gt1, severity: warning}
            exp_annotations:
              summary: "gt1: the estimates are more than 5 s behind the stream."
              runbook: docs/runbook.md#afpmonitorlagging

  - name: no estimate for a minute in all, with a break and for changing reasons
    interval: 1s
    input_series:
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="warming_up"}
        values: 1x9 0x70
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="unresolved"}
        values: 0x14 1x60
    alert_rule_test:
      - {eval_time: 64s, alertname: AfpMonitorNoEstimate, exp_alerts: []}
      - eval_time: 65s
        alertname: AfpMonitorNoEstimate
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: info}
            exp_annotations:
              summary: "gt1 can01: mode low has no usable estimate."
              runbook: docs/runbook.md#afpmonitornoestimate

  - name: a known regime is no missing estimate
    interval: 1s
    input_series:
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="unresolved"}
        values: 1x70
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="low",regime="stable"}
        values: 1x70
    alert_rule_test:
      - {eval_time: 70s, alertname: AfpMonitorNoEstimate, exp_alerts: []}

  - name: one lost block, then a steady loss
    interval: 1s
    input_series:
      - series: afp_monitor_samples_total{source="gt1"}
        values: 0+10000x90
      - series: afp_monitor_samples_lost_total{source="gt1"}
        values: 0x9 500x29 500+1000x40
    alert_rule_test:
      - {eval_time: 20s, alertname: AfpMonitorSamplesLost, exp_alerts: []}
      - eval_time: 55s
        alertname: AfpMonitorSamplesLost
        exp_alerts: &sampleslost
          - exp_labels: {source: gt1, severity: info}
            exp_annotations:
              summary: "gt1: samples are being lost or refused."
              runbook: docs/runbook.md#afpmonitorsampleslost

  - name: messages are refused
    interval: 1s
    input_series:
      - series: afp_monitor_messages_rejected_total{source="gt1",reason="shape"}
        values: 0x19 0+5x20
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorSamplesLost, exp_alerts: []}
      - {eval_time: 30s, alertname: AfpMonitorSamplesLost, exp_alerts: *sampleslost}

  - name: a reload is refused
    interval: 1s
    input_series:
      - series: afp_monitor_config_last_reload_successful{job="afp-monitor",instance="pc"}
        values: 1x19 0x20
    alert_rule_test:
      - {eval_time: 19s, alertname: AfpMonitorReloadFailed, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorReloadFailed
        exp_alerts:
          - exp_labels: {job: afp-monitor, instance: pc, severity: info}
            exp_annotations:
              summary: "The daemon at pc refused its new configuration."
              runbook: docs/runbook.md#afpmonitorreloadfailed

  - name: first the state cannot be saved, later an event
    interval: 1s
    input_series:
      - series: afp_monitor_state_write_failures_total{source="gt1"}
        values: 0x9 1x99
      - series: afp_monitor_event_write_failures_total{source="gt1"}
        values: 0x89 1x19
    alert_rule_test:
      - {eval_time: 9s, alertname: AfpMonitorWriteFailing, exp_alerts: []}
      - eval_time: 11s
        alertname: AfpMonitorWriteFailing
        exp_alerts: &writefailing
          - exp_labels: {source: gt1, severity: info}
            exp_annotations:
              summary: "gt1: state or events cannot be written to disk."
              runbook: docs/runbook.md#afpmonitorwritefailing
      - {eval_time: 85s, alertname: AfpMonitorWriteFailing, exp_alerts: []}
      - {eval_time: 91s, alertname: AfpMonitorWriteFailing, exp_alerts: *writefailing}

  - name: a producer that sends a little every ten seconds
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: 1x120
      - series: afp_monitor_source_up{job="afp-monitor",instance="pc",source="gt1"}
        values: 1x4 0x4 1x4 0x4 1x4 0x4 1x4 0x4 1x4 0x4 1x4 0x4
      - series: thermoacoustic_estimate_status{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",status="stale"}
        values: 1x60
    alert_rule_test:
      - {eval_time: 44s, alertname: AfpMonitorBlind, exp_alerts: []}
      - eval_time: 46s
        alertname: AfpMonitorBlind
        exp_alerts: &blind
          - exp_labels: {job: afp-monitor, instance: pc, source: gt1, severity: critical}
            exp_annotations:
              summary: "gt1: no mode has been measured for most of the last 90 s."
              runbook: docs/runbook.md#afpmonitorblind
      - {eval_time: 59s, alertname: AfpMonitorSourceDown, exp_alerts: []}

  - name: a daemon in a crash loop, which measures for three seconds in ten
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: 1x120
      - series: up{job="afp-monitor",instance="pc"}
        values: 1x5 0x3 1x5 0x3 1x5 0x3 1x5 0x3 1x5 0x3 1x5 0x3 1x5 0x3 1x5 0x3
      - series: thermoacoustic_estimate_status{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",status="ok"}
        values: 0x2 1x2 stale _x3 0x2 1x2 stale _x3 0x2 1x2 stale _x3 0x2 1x2 stale _x3 0x2 1x2 stale _x3 0x2 1x2 stale _x3 0x2 1x2 stale _x3 0x2 1x2 stale _x3
      - series: process_start_time_seconds{job="afp-monitor",instance="pc"}
        values: 1x5 stale _x3 2x5 stale _x3 3x5 stale _x3 4x5 stale _x3
    alert_rule_test:
      - {eval_time: 29s, alertname: AfpMonitorRestarting, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorRestarting
        exp_alerts:
          - exp_labels: {job: afp-monitor, instance: pc, severity: warning}
            exp_annotations:
              summary: "The daemon at pc has restarted 3 times in ten minutes."
              runbook: docs/runbook.md#afpmonitorrestarting
      - {eval_time: 70s, alertname: AfpMonitorBlind, exp_alerts: *blind}
      - {eval_time: 70s, alertname: AfpMonitorDown, exp_alerts: []}

  - name: an outage that has its own alert, and then a band with no peak
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low"}
        values: 1x120
      - series: afp_monitor_source_up{job="afp-monitor",instance="pc",source="gt1"}
        values: 0x49 1x70
      - series: thermoacoustic_estimate_status{job="afp-monitor",instance="pc",source="gt1",channel="can01",mode="low",status="no_peak"}
        values: 0x51 1x68
    alert_rule_test:
      - {eval_time: 70s, alertname: AfpMonitorBlind, exp_alerts: []}

  - name: every sensor is flat
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{source="gt1",channel="can01",mode="low"}
        values: 1x60
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="no_signal"}
        values: 1x60
    alert_rule_test:
      - {eval_time: 44s, alertname: AfpMonitorBlind, exp_alerts: []}
      - eval_time: 46s
        alertname: AfpMonitorBlind
        exp_alerts:
          - exp_labels: {source: gt1, severity: critical}
            exp_annotations:
              summary: "gt1: no mode has been measured for most of the last 90 s."
              runbook: docs/runbook.md#afpmonitorblind

  - name: every sensor is faulty, and maintenance is told what to check
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{source="gt1",channel="can01",mode="low"}
        values: 1x60
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="unresolved"}
        values: 1x60
      - series: afp_monitor_sensor_fault{source="gt1",channel="can01",fault="quiet"}
        values: 1x60
    alert_rule_test:
      - {eval_time: 9s, alertname: AfpMonitorSensorNeedsCheck, exp_alerts: []}
      - eval_time: 10s
        alertname: AfpMonitorSensorNeedsCheck
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, fault: quiet, severity: info}
            exp_annotations:
              summary: "gt1 can01: the sensor has the fault quiet."
              runbook: docs/runbook.md#afpmonitorsensorneedscheck
      - eval_time: 10s
        alertname: AfpMonitorSensorFault
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, severity: warning}
            exp_annotations:
              summary: "gt1 can01: the sensor's signal is missing or faulty."
              runbook: docs/runbook.md#afpmonitorsensorfault
      - eval_time: 46s
        alertname: AfpMonitorBlind
        exp_alerts:
          - exp_labels: {source: gt1, severity: critical}
            exp_annotations:
              summary: "gt1: no mode has been measured for most of the last 90 s."
              runbook: docs/runbook.md#afpmonitorblind

  - name: a sensor that is out of service alerts no one, while another measures
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{source="gt1",channel="can01",mode="low"}
        values: 1x70
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="no_signal"}
        values: 1x70
      - series: afp_monitor_sensor_in_service{source="gt1",channel="can01"}
        values: 0x70
      - series: thermoacoustic_estimate_status{source="gt1",channel="can02",mode="low",status="ok"}
        values: 1x70
    alert_rule_test:
      - {eval_time: 70s, alertname: AfpMonitorSensorFault, exp_alerts: []}
      - {eval_time: 70s, alertname: AfpMonitorNoEstimate, exp_alerts: []}
      - {eval_time: 70s, alertname: AfpMonitorBlind, exp_alerts: []}

  - name: a band is quiet beside a measured mode, and later the sensor hears nothing at all
    interval: 1s
    input_series:
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="no_peak"}
        values: 1x140
      - series: thermoacoustic_regime{source="gt1",channel="can01",mode="high",regime="stable"}
        values: 1x69 0x70
    alert_rule_test:
      - {eval_time: 129s, alertname: AfpMonitorNoEstimate, exp_alerts: []}
      - eval_time: 131s
        alertname: AfpMonitorNoEstimate
        exp_alerts:
          - exp_labels: {source: gt1, channel: can01, mode: low, severity: info}
            exp_annotations:
              summary: "gt1 can01: mode low has no usable estimate."
              runbook: docs/runbook.md#afpmonitornoestimate

  - name: a mode is too noisy on one can, and then on the engine
    interval: 1s
    input_series:
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="too_noisy"}
        values: 1x29 stale
      - series: thermoacoustic_engine_warning{source="gt1",mode="low",warning="too_noisy"}
        values: _x40 1x40
    alert_rule_test:
      - {eval_time: 69s, alertname: AfpMonitorTooNoisy, exp_alerts: []}
      - eval_time: 71s
        alertname: AfpMonitorTooNoisy
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: info}
            exp_annotations:
              summary: "gt1: mode low is too noisy to tell whether it keeps its margin."
              runbook: docs/runbook.md#afpmonitortoonoisy

  - name: two cans leave their baseline, and so does a mode that is in alarm
    interval: 1s
    input_series:
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="mid",warning="baseline_mismatch"}
        values: 1x30
      - series: thermoacoustic_alarm{source="gt1",channel="can01",mode="mid",alarm="eroding"}
        values: 1x30
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="baseline_mismatch"}
        values: 1x30
      - series: thermoacoustic_warning{source="gt1",channel="can02",mode="low",warning="baseline_mismatch"}
        values: 1x30
    alert_rule_test:
      - {eval_time: 29s, alertname: AfpMonitorBaselineMismatch, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorBaselineMismatch
        exp_alerts:
          - exp_labels: {source: gt1, mode: low, severity: info}
            exp_annotations:
              summary: "gt1: the band of mode low no longer matches its baseline."
              runbook: docs/runbook.md#afpmonitorbaselinemismatch

  - name: the history cannot be written, and a message cannot be delivered
    interval: 1s
    input_series:
      - series: afp_monitor_history_write_failures_total{instance="pc"}
        values: 0x9 1x9
      - series: afp_monitor_notification_failures_total{instance="pc"}
        values: 0x9 1x9
    alert_rule_test:
      - {eval_time: 9s, alertname: AfpMonitorHistoryFailing, exp_alerts: []}
      - {eval_time: 9s, alertname: AfpMonitorNotifyFailing, exp_alerts: []}
      - eval_time: 11s
        alertname: AfpMonitorHistoryFailing
        exp_alerts:
          - exp_labels: {instance: pc, severity: info}
            exp_annotations:
              summary: "The daemon at pc cannot write its history, or has set a damaged one aside."
              runbook: docs/runbook.md#afpmonitorhistoryfailing
      - eval_time: 11s
        alertname: AfpMonitorNotifyFailing
        exp_alerts:
          - exp_labels: {instance: pc, severity: info}
            exp_annotations:
              summary: "The daemon at pc could not deliver a message of its own."
              runbook: docs/runbook.md#afpmonitornotifyfailing

  - name: a damaged history is set aside before the first scrape
    interval: 1s
    input_series:
      - series: afp_monitor_history_files_set_aside_total{instance="pc"}
        values: 1x9
    alert_rule_test:
      - eval_time: 5s
        alertname: AfpMonitorHistoryFailing
        exp_alerts:
          - exp_labels: {instance: pc, severity: info}
            exp_annotations:
              summary: "The daemon at pc cannot write its history, or has set a damaged one aside."
              runbook: docs/runbook.md#afpmonitorhistoryfailing

  - name: nothing is expected of a stopped engine
    interval: 1s
    input_series:
      - series: mode:thermoacoustic_watched:present{source="gt1",channel="can01",mode="low"}
        values: 1x70
      - series: afp_monitor_sensor_fault{source="gt1",channel="can01",fault="quiet"}
        values: 1x70
      - series: thermoacoustic_warning{source="gt1",channel="can01",mode="low",warning="baseline_mismatch"}
        values: 1x70
      - series: afp_monitor_source_running{source="gt1"}
        values: 0x70
      - series: thermoacoustic_estimate_status{source="gt1",channel="can01",mode="low",status="no_signal"}
        values: 1x70
    alert_rule_test:
      - {eval_time: 70s, alertname: AfpMonitorNoEstimate, exp_alerts: []}
      - {eval_time: 70s, alertname: AfpMonitorSensorFault, exp_alerts: []}
      - {eval_time: 70s, alertname: AfpMonitorSensorNeedsCheck, exp_alerts: []}
      - {eval_time: 70s, alertname: AfpMonitorBlind, exp_alerts: []}
      - {eval_time: 70s, alertname: AfpMonitorBaselineMismatch, exp_alerts: []}

  - name: the pipeline fails
    interval: 1s
    input_series:
      - series: afp_monitor_pipeline_failures_total{source="gt1"}
        values: 0x9 1x9
    alert_rule_test:
      - {eval_time: 9s, alertname: AfpMonitorPipelineFailing, exp_alerts: []}
      - eval_time: 11s
        alertname: AfpMonitorPipelineFailing
        exp_alerts:
          - exp_labels: {source: gt1, severity: warning}
            exp_annotations:
              summary: "gt1: an internal error has interrupted the estimates."
              runbook: docs/runbook.md#afpmonitorpipelinefailing

  - name: the operating data are late at the start, and then stop
    interval: 1s
    input_series:
      - series: afp_monitor_operating_point_stale{source="gt1"}
        values: 1x4 0x9 1x20
    alert_rule_test:
      - {eval_time: 29s, alertname: AfpMonitorOperatingPointStale, exp_alerts: []}
      - eval_time: 30s
        alertname: AfpMonitorOperatingPointStale
        exp_alerts:
          - exp_labels: {source: gt1, severity: info}
            exp_annotations:
              summary: "gt1: a number of the operating point is missing or old."
              runbook: docs/runbook.md#afpmonitoroperatingpointstale

  - name: the heart beats
    interval: 1s
    input_series:
      - series: up{job="afp-monitor",instance="pc"}
        values: 1x20
    alert_rule_test:
      - eval_time: 19s
        alertname: AfpMonitorHeartbeat
        exp_alerts:
          - exp_labels: {beat: "0", severity: none}
            exp_annotations:
              summary: "Prometheus and Alertmanager are working."
              runbook: docs/runbook.md#afpmonitorheartbeat
      - eval_time: 20s
        alertname: AfpMonitorHeartbeat
        exp_alerts:
          - exp_labels: {beat: "1", severity: none}
            exp_annotations:
              summary: "Prometheus and Alertmanager are working."
              runbook: docs/runbook.md#afpmonitorheartbeat
