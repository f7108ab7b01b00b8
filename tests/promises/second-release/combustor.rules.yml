# Alerts on the combustor. The daemon decides every alarm, so this file has no threshold and needs
# no editing. It adds what the daemon cannot do: to outlast its own death. See docs/alerts.md.
#
# A series without `channel` is the engine's. One without `mode` is of the whole spectrum.
groups:
  - name: afp-monitor-combustor
    interval: 1s
    rules:
      # The modes of the configuration, remembered while their daemon is down.
      - record: mode:thermoacoustic_watched:present
        expr: |
          group without () (thermoacoustic_growth_rate_margin_per_second)
          or (mode:thermoacoustic_watched:present and on (job, instance) up == 0)

      # Every alarm that is configured, remembered likewise. One that is taken out of the
      # configuration leaves this series, and so lets go of its alert.
      - record: alarm:thermoacoustic_onsets:total
        expr: |
          thermoacoustic_alarm_onsets_total
          or thermoacoustic_engine_alarm_onsets_total
          or label_replace(thermoacoustic_unwatched_onsets_total, "alarm", "breakout", "", "")
          or label_replace(thermoacoustic_overall_onsets_total, "alarm", "overall_limit", "", "")
          or (alarm:thermoacoustic_onsets:total and on (job, instance) up == 0)

      # The count shows even an alarm that came and went between two scrapes.
      - record: alarm:thermoacoustic_onset:present
        expr: group without () (alarm:thermoacoustic_onsets:total > alarm:thermoacoustic_onsets:total offset 1s)

      - record: alarm:thermoacoustic_reported:bool
        expr: |
          thermoacoustic_alarm
          or thermoacoustic_engine_alarm
          or label_replace(thermoacoustic_unwatched_breakout, "alarm", "breakout", "", "")
          or label_replace(thermoacoustic_overall_over_limit, "alarm", "overall_limit", "", "")

      # Raised until the daemon says that it is clear, or drops a growth-rate alarm of a stopped engine.
      - record: alarm:thermoacoustic_raised:present
        expr: |
          alarm:thermoacoustic_reported:bool == 1
          or alarm:thermoacoustic_onset:present
          or (
            alarm:thermoacoustic_raised:present and alarm:thermoacoustic_onsets:total
            unless alarm:thermoacoustic_reported:bool == 0
            unless (
              alarm:thermoacoustic_onsets:total{alarm=~"eroding|unstable"}
              and on (job, instance, source) afp_monitor_source_running == 0
            )
          )

      # Cans that ring together, remembered while their engine is in alarm.
      - record: mode:thermoacoustic_coupled:present
        expr: |
          group without (channel, warning) (thermoacoustic_warning{warning="coupled"})
          or (mode:thermoacoustic_coupled:present and ignoring (alarm) alarm:thermoacoustic_raised:present)

      # An engine's alarm that only repeats that of a single can is left out. For coupled cans it is
      # the other way round: alertmanager.yml lets the engine's alert speak for theirs.
      - record: alarm:thermoacoustic_alerting:present
        expr: |
          alarm:thermoacoustic_raised:present
          unless (
            group without (channel) (alarm:thermoacoustic_raised:present{channel!=""})
            unless ignoring (alarm) mode:thermoacoustic_coupled:present
          )

      # Each alert lingers for long enough that Alertmanager sends even the shortest.
      - alert: ThermoacousticMarginEroding
        expr: group without (alarm) (alarm:thermoacoustic_alerting:present{alarm="eroding"})
        keep_firing_for: 5s
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.source }} {{ or $labels.channel "engine" }}: mode {{ $labels.mode }} is losing its damping.'
          runbook: docs/runbook.md#thermoacousticmargineroding

      - alert: ThermoacousticUnstable
        expr: group without (alarm) (alarm:thermoacoustic_alerting:present{alarm="unstable"})
        keep_firing_for: 5s
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.source }} {{ or $labels.channel "engine" }}: mode {{ $labels.mode }} is unstable.'
          runbook: docs/runbook.md#thermoacousticunstable

      - alert: ThermoacousticAmplitudeOverLimit
        expr: group without (alarm) (alarm:thermoacoustic_alerting:present{alarm="over_limit"})
        keep_firing_for: 5s
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.source }} {{ or $labels.channel "engine" }}: mode {{ $labels.mode }} is over its amplitude limit.'
          runbook: docs/runbook.md#thermoacousticamplitudeoverlimit

      - alert: ThermoacousticOverallOverLimit
        expr: group without (alarm) (alarm:thermoacoustic_raised:present{alarm="overall_limit"})
        keep_firing_for: 5s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: the whole signal is over its amplitude limit."
          runbook: docs/runbook.md#thermoacousticoveralloverlimit

      - alert: ThermoacousticUnwatchedBreakout
        expr: group without (alarm) (alarm:thermoacoustic_raised:present{alarm="breakout"})
        keep_firing_for: 5s
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.source }} {{ $labels.channel }}: an oscillation is breaking out, outside every band."
          runbook: docs/runbook.md#thermoacousticunwatchedbreakout

      # Alertmanager says nothing new of an alert that never stopped, so a second onset needs its own.
      # The range reaches back over the lingering above, and over Alertmanager's group_interval.
      - alert: ThermoacousticAlarmRenewed
        expr: |
          alarm:thermoacoustic_onset:present and alarm:thermoacoustic_alerting:present
          and (
            alarm:thermoacoustic_raised:present offset 2s
            or last_over_time(alarm:thermoacoustic_raised:present[7s] offset 2s)
          )
        keep_firing_for: 5s
        labels:
          severity: '{{ if eq $labels.alarm "eroding" }}warning{{ else }}critical{{ end }}'
        annotations:
          summary: '{{ $labels.source }} {{ or $labels.channel "engine" }}: {{ with $labels.mode }}mode {{ . }} has {{ end }}a new onset of the alarm {{ $labels.alarm }}.'
          runbook: docs/runbook.md#thermoacousticalarmrenewed

      - alert: ThermoacousticSeveralCans
        expr: |
          count without (channel) (
            group without (alarm) (alarm:thermoacoustic_raised:present{channel!="", mode!=""})
          ) >= 3
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }}: mode {{ $labels.mode }} is in alert on {{ $value }} cans at once."
          runbook: docs/runbook.md#thermoacousticseveralcans

      - alert: ThermoacousticModeLost
        expr: |
          count without (channel, warning) (thermoacoustic_warning{warning="mode_lost"})
          unless ignoring (mode) afp_monitor_source_running == 0
        for: 2s
        keep_firing_for: 30s
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.source }}: mode {{ $labels.mode }} has left its band, and is no longer measured."
          runbook: docs/runbook.md#thermoacousticmodelost

      # Nothing here reads these two. Dashboards and rules written for version 1.0 do.
      - record: mode:thermoacoustic_growth_rate_per_second:judged
        expr: |
          thermoacoustic_growth_rate_lower_per_second
          + (thermoacoustic_growth_rate_upper_per_second - thermoacoustic_growth_rate_lower_per_second)
          * clamp_max(thermoacoustic_data_seconds / ignoring (channel, mode) group_left afp_monitor_window_seconds, 1) ^ 2

      - record: mode:thermoacoustic_faint:present
        expr: |
          group without () (thermoacoustic_amplitude_recent_rms_pascals < thermoacoustic_amplitude_floor_pascals)
          unless ignoring (regime) thermoacoustic_regime{regime="unknown"} == 1
