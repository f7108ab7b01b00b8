# Alerts on the monitor itself: each says that silence from the combustor's rules means less.
groups:
  - name: afp-monitor-health
    interval: 1s
    rules:
      - alert: AfpMonitorDown
        expr: up{job="afp-monitor"} == 0 or absent(up{job="afp-monitor"})
        for: 10s
        keep_firing_for: 15s
        labels:
          severity: critical
        annotations:
          summary: "The daemon{{ with $labels.instance }} at {{ . }}{{ end }} does not answer."
          runbook: docs/runbook.md#afpmonitordown

      - alert: AfpMonitorSourceDown
        expr: afp_monitor_source_up == 0
        for: 10s
        keep_firing_for: 15s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.source }}: no samples arrive."
          runbook: docs/runbook.md#afpmonitorsourcedown

      # This tells the control room that a can is not watched well. The next tells maintenance why.
      - alert: AfpMonitorSensorFault
        expr: |
          group without (mode, status, warning, fault) (
            thermoacoustic_estimate_status{status="no_signal"} == 1
            or thermoacoustic_warning{warning=~"clipping|spikes"}
            or afp_monitor_sensor_fault == 1
          )
          unless afp_monitor_sensor_in_service == 0
          unless ignoring (channel) afp_monitor_source_running == 0
        for: 10s
        keep_firing_for: 30s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: the sensor's signal is missing or faulty."
          runbook: docs/runbook.md#afpmonitorsensorfault

      - alert: AfpMonitorSensorNeedsCheck
        expr: |
          afp_monitor_sensor_fault == 1
          unless ignoring (channel, fault) afp_monitor_source_running == 0
        for: 10s
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: the sensor has the fault {{ $labels.fault }}."
          runbook: docs/runbook.md#afpmonitorsensorneedscheck

      - alert: AfpMonitorSampleRateMismatch
        expr: afp_monitor_sample_rate_mismatch == 1
        for: 10s
        keep_firing_for: 30s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }}: the stream does not run at the configured sample rate."
          runbook: docs/runbook.md#afpmonitorsampleratemismatch

      - alert: AfpMonitorLagging
        expr: afp_monitor_processing_lag_seconds > 5
        for: 10s
        keep_firing_for: 30s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }}: the estimates are more than 5 s behind the stream."
          runbook: docs/runbook.md#afpmonitorlagging

      # The next three alerts count seconds, so they also catch a fault that comes and goes. Time that
      # another alert accounts for is left out. A stopped engine's sensors may well be flat.
      - record: source:afp_monitor_blind:present
        expr: |
          group without (channel, mode) (mode:thermoacoustic_watched:present)
          unless on (job, instance, source) (
            thermoacoustic_estimate_status{status!~"stale|warming_up|no_signal"} == 1
            unless on (job, instance, source, channel) afp_monitor_sensor_fault == 1
          )
          unless on (job, instance, source) afp_monitor_source_running == 0
          unless on (job, instance, source) ALERTS{alertname="AfpMonitorSourceDown", alertstate="firing"}
          unless on (job, instance) ALERTS{alertname="AfpMonitorDown", alertstate="firing"}

      - alert: AfpMonitorBlind
        expr: count_over_time(source:afp_monitor_blind:present[90s]) > 45
        keep_firing_for: 30s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.source }}: no mode has been measured for most of the last 90 s."
          runbook: docs/runbook.md#afpmonitorblind

      # A known regime is usable without ν. A band with no peak is only quiet, as long as its sensor
      # measures another mode. A sensor that measures none may carry nothing but amplifier noise.
      - record: mode:afp_monitor_unmeasured:present
        expr: |
          group without (status) (
            thermoacoustic_estimate_status{status=~"warming_up|unresolved|no_signal"} == 1
            or (
              thermoacoustic_estimate_status{status="no_peak"} == 1
              unless on (job, instance, source, channel) thermoacoustic_regime{regime!="unknown"} == 1
            )
          )
          unless ignoring (regime) thermoacoustic_regime{regime=~"stable|unstable"} == 1
          unless ignoring (warning) thermoacoustic_warning{warning=~"unknown_line|too_noisy"}
          unless on (job, instance, source) afp_monitor_source_running == 0
          unless on (job, instance, source, channel) afp_monitor_sensor_in_service == 0
          unless on (job, instance, source, channel) ALERTS{alertname="AfpMonitorSensorFault", alertstate="firing"}

      - alert: AfpMonitorNoEstimate
        expr: count_over_time(mode:afp_monitor_unmeasured:present[2m]) > 60
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: mode {{ $labels.mode }} has no usable estimate."
          runbook: docs/runbook.md#afpmonitornoestimate

      - record: mode:afp_monitor_too_noisy:present
        expr: |
          group without (channel, warning) (
            thermoacoustic_warning{warning="too_noisy"} or thermoacoustic_engine_warning{warning="too_noisy"}
          )
          unless ignoring (mode) afp_monitor_source_running == 0

      - alert: AfpMonitorTooNoisy
        expr: count_over_time(mode:afp_monitor_too_noisy:present[2m]) > 60
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }}: mode {{ $labels.mode }} is too noisy to tell whether it keeps its margin."
          runbook: docs/runbook.md#afpmonitortoonoisy

      # A mode in alarm is bound to differ from its baseline, and must not be learnt as healthy.
      - alert: AfpMonitorBaselineMismatch
        expr: |
          group without (channel, warning) (
            thermoacoustic_warning{warning="baseline_mismatch"}
            or thermoacoustic_engine_warning{warning="baseline_mismatch"}
          )
          unless ignoring (mode) afp_monitor_source_running == 0
          unless on (job, instance, source, mode) thermoacoustic_alarm == 1
        for: 30s
        keep_firing_for: 1m
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }}: the band of mode {{ $labels.mode }} no longer matches its baseline."
          runbook: docs/runbook.md#afpmonitorbaselinemismatch

      - alert: AfpMonitorRestarting
        expr: changes(process_start_time_seconds{job="afp-monitor"}[10m]) >= 3
        labels:
          severity: warning
        annotations:
          summary: "The daemon at {{ $labels.instance }} has restarted {{ $value }} times in ten minutes."
          runbook: docs/runbook.md#afpmonitorrestarting

      - alert: AfpMonitorPipelineFailing
        expr: increase(afp_monitor_pipeline_failures_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }}: an internal error has interrupted the estimates."
          runbook: docs/runbook.md#afpmonitorpipelinefailing

      - alert: AfpMonitorOperatingPointStale
        expr: afp_monitor_operating_point_stale == 1
        for: 15s
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }}: a number of the operating point is missing or old."
          runbook: docs/runbook.md#afpmonitoroperatingpointstale

      - alert: AfpMonitorSamplesLost
        expr: |
          rate(afp_monitor_samples_lost_total[30s]) > 0.01 * rate(afp_monitor_samples_total[30s])
          or sum without (reason) (rate(afp_monitor_messages_rejected_total[30s])) > 0.1
        for: 5s
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }}: samples are being lost or refused."
          runbook: docs/runbook.md#afpmonitorsampleslost

      - alert: AfpMonitorReloadFailed
        expr: afp_monitor_config_last_reload_successful == 0
        for: 10s
        labels:
          severity: info
        annotations:
          summary: "The daemon at {{ $labels.instance }} refused its new configuration."
          runbook: docs/runbook.md#afpmonitorreloadfailed

      - alert: AfpMonitorWriteFailing
        expr: |
          increase(afp_monitor_state_write_failures_total[1m]) > 0
          or increase(afp_monitor_event_write_failures_total[1m]) > 0
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }}: state or events cannot be written to disk."
          runbook: docs/runbook.md#afpmonitorwritefailing

      - alert: AfpMonitorHistoryFailing
        expr: |
          increase(afp_monitor_history_write_failures_total[5m]) > 0
          or (
            afp_monitor_history_files_set_aside_total > 0
            unless afp_monitor_history_files_set_aside_total == afp_monitor_history_files_set_aside_total offset 5m
          )
        labels:
          severity: info
        annotations:
          summary: "The daemon at {{ $labels.instance }} cannot write its history, or has set a damaged one aside."
          runbook: docs/runbook.md#afpmonitorhistoryfailing

      - alert: AfpMonitorNotifyFailing
        expr: increase(afp_monitor_notification_failures_total[5m]) > 0
        labels:
          severity: info
        annotations:
          summary: "The daemon at {{ $labels.instance }} could not deliver a message of its own."
          runbook: docs/runbook.md#afpmonitornotifyfailing

      # It always fires, and its label changes every 20 s. Alertmanager sends each change, so the
      # beats stop as soon as Prometheus does: minutes before its other alerts expire as "resolved".
      - alert: AfpMonitorHeartbeat
        expr: count_values("beat", floor(vector(time() / 20)) % 2)
        labels:
          severity: none
        annotations:
          summary: "Prometheus and Alertmanager are working."
          runbook: docs/runbook.md#afpmonitorheartbeat
