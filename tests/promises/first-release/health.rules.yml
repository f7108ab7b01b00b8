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

      # A clear regime is usable without ν. `stale` and `no_signal` have the alerts above.
      - alert: AfpMonitorNoEstimate
        expr: |
          group without (status) (thermoacoustic_estimate_status{status=~"warming_up|no_peak|unresolved"} == 1)
          unless ignoring (regime) thermoacoustic_regime{regime=~"stable|unstable"} == 1
        for: 1m
        keep_firing_for: 30s
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: mode {{ $labels.mode }} has no usable estimate."
          runbook: docs/runbook.md#afpmonitornoestimate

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
