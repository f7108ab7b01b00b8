# Alerts on the combustor. Margins, limits and floors come from the daemon's configuration, as
# metrics, so this file needs no editing. docs/alerts.md explains the design.
#
# The alerts on a mode are latches: `raise or (firing unless all-clear)`. The all-clear is always a
# measurement, so an alert outlasts a pulled cable, a dead source and a dead daemon.
groups:
  - name: afp-monitor-combustor
    interval: 1s
    rules:
      # The interval of a young window is wide for want of data alone. So the value that is judged
      # slides from the interval's lower end to its upper end as the window fills. The square
      # keeps it low through the first, noisiest seconds.
      - record: mode:thermoacoustic_growth_rate_per_second:judged
        expr: |
          thermoacoustic_growth_rate_lower_per_second
          + (thermoacoustic_growth_rate_upper_per_second - thermoacoustic_growth_rate_lower_per_second)
          * clamp_max(thermoacoustic_data_seconds / ignoring (channel, mode) group_left afp_monitor_window_seconds, 1) ^ 2

      # A mode under its floor. A dead sensor is faint too, but its regime is unknown.
      - record: mode:thermoacoustic_faint:present
        expr: |
          group without () (thermoacoustic_amplitude_recent_rms_pascals < thermoacoustic_amplitude_floor_pascals)
          unless ignoring (regime) thermoacoustic_regime{regime="unknown"} == 1

      # The modes of the configuration, remembered while their daemon is down. A mode that is taken
      # out of the configuration leaves this series, and so lets go of its alerts.
      - record: mode:thermoacoustic_watched:present
        expr: |
          group without () (thermoacoustic_growth_rate_margin_per_second)
          or (mode:thermoacoustic_watched:present and on (job, instance) up == 0)

      - alert: ThermoacousticMarginEroding
        expr: |
          (
            mode:thermoacoustic_growth_rate_per_second:judged > -thermoacoustic_growth_rate_margin_per_second
            or (
              mode:thermoacoustic_watched:present
              and ignoring (alertname, alertstate, severity)
                ALERTS{alertname="ThermoacousticMarginEroding", alertstate="firing"}
              unless thermoacoustic_growth_rate_upper_per_second < -1.25 * thermoacoustic_growth_rate_margin_per_second
            )
          )
          unless mode:thermoacoustic_faint:present
        for: 3s
        keep_firing_for: 15s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: mode {{ $labels.mode }} is losing its damping."
          runbook: docs/runbook.md#thermoacousticmargineroding

      - alert: ThermoacousticUnstable
        expr: |
          (
            group without (regime) (thermoacoustic_regime{regime="unstable"} == 1)
            or (
              mode:thermoacoustic_watched:present
              and ignoring (alertname, alertstate, severity)
                ALERTS{alertname="ThermoacousticUnstable", alertstate="firing"}
              unless ignoring (regime) thermoacoustic_regime{regime="stable"} == 1
            )
          )
          unless mode:thermoacoustic_faint:present
        for: 1s
        keep_firing_for: 15s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: mode {{ $labels.mode }} is unstable."
          runbook: docs/runbook.md#thermoacousticunstable

      - alert: ThermoacousticAmplitudeOverLimit
        expr: |
          thermoacoustic_amplitude_recent_rms_pascals > thermoacoustic_amplitude_limit_pascals
          or (
            mode:thermoacoustic_watched:present
            and ignoring (alertname, alertstate, severity)
              ALERTS{alertname="ThermoacousticAmplitudeOverLimit", alertstate="firing"}
            unless thermoacoustic_amplitude_recent_rms_pascals < 0.8 * thermoacoustic_amplitude_limit_pascals
            unless (thermoacoustic_growth_rate_margin_per_second unless thermoacoustic_amplitude_limit_pascals)
          )
        for: 1s
        keep_firing_for: 15s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: mode {{ $labels.mode }} is over its amplitude limit."
          runbook: docs/runbook.md#thermoacousticamplitudeoverlimit

      - alert: ThermoacousticSeveralCans
        expr: |
          count without (channel) (
            group without (alertname, alertstate, severity) (
              ALERTS{alertname=~"Thermoacoustic(MarginEroding|Unstable|AmplitudeOverLimit)", alertstate="firing"}
            )
          ) >= 3
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }}: mode {{ $labels.mode }} is in alert on {{ $value }} cans at once."
          runbook: docs/runbook.md#thermoacousticseveralcans
