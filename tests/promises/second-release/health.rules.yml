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

      - alert: AfpMonitorSensorFault
        expr: |
          group without (mode, status, warning) (
            thermoacoustic_estimate_status{status="no_signal"} == 1
            or thermoacoustic_warning{warning=~"clipping|spikes"}
          )
          unless ignoring (channel) afp_monitor_source_running == 0
        for: 10s
        keep_firing_for: 30s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: the signal is flat, clipped or spiky."
          runbook: docs/runbook.md#afpmonitorsensorfault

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

      # The next two count seconds, so they also catch a fault that comes and goes. Time that one of
      # the alerts above accounts for is left out.
      - record: source:afp_monitor_blind:present
        expr: |
          group without (channel, mode) (mode:thermoacoustic_watched:present)
          unless on (job, instance, source) thermoacoustic_estimate_status{status!~"stale|warming_up"} == 1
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

      # A clear regime is usable without ν, and a band with no peak is merely quiet.
      - record: mode:afp_monitor_unmeasured:present
        expr: |
          group without (status) (thermoacoustic_estimate_status{status=~"warming_up|unresolved|no_signal"} == 1)
          unless ignoring (regime) thermoacoustic_regime{regime=~"stable|unstable"} == 1
          unless on (job, instance, source) afp_monitor_source_running == 0
          unless on (job, instance, source, channel) ALERTS{alertname="AfpMonitorSensorFault", alertstate="firing"}

      - alert: AfpMonitorNoEstimate
        expr: count_over_time(mode:afp_monitor_unmeasured:present[2m]) > 60
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: mode {{ $labels.mode }} has no usable estimate."
          runbook: docs/runbook.md#afpmonitornoestimate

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
          summary: "{{ $labels.source }}: an internal error has emptied the windows."
          runbook: docs/runbook.md#afpmonitorpipelinefailing

      - alert: AfpMonitorOperatingPointStale
        expr: afp_monitor_operating_point_stale == 1
        for: 15s
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }}: operating data are missing or old, so the engine counts as running."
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

      # It always fires, and its label changes every 20 s. Alertmanager sends each change, so the
      # beats stop as soon as Prometheus does: minutes before its other alerts expire as "resolved".
      - alert: AfpMonitorHeartbeat
        expr: count_values("beat", floor(vector(time() / 20)) % 2)
        labels:
          severity: none
        annotations:
          summary: "Prometheus and Alertmanager are working."
          runbook: docs/runbook.md#afpmonitorheartbeat
