# Put your own receivers in place of the three webhooks.
route:
  receiver: control-room
  group_by: [site, source] # one notification an engine
  group_wait: 1s
  # An alert that joins a group waits this long, so it has to be seconds.
  group_interval: 2s
  repeat_interval: 1h
  routes:
    - matchers: [alertname="AfpMonitorHeartbeat"]
      receiver: dead-man
      group_by: [site, beat]
    - matchers: [severity="info"]
      receiver: maintenance
      group_wait: 30s
      group_interval: 5m
      repeat_interval: 12h

inhibit_rules:
  - source_matchers: [alertname=~"Thermoacoustic.*", severity="critical"]
    target_matchers: [alertname="ThermoacousticMarginEroding"]
    equal: [site, instance, source, channel, mode]
  - source_matchers: [alertname="ThermoacousticAmplitudeOverLimit"]
    target_matchers: [alertname="ThermoacousticAmplitudeHigh"]
    equal: [site, instance, source, channel, mode]
  # The engine's alert, which has no channel, speaks for those of its coupled cans.
  - source_matchers: [alertname=~"Thermoacoustic.*", channel=""]
    target_matchers: [channel!=""]
    equal: [site, instance, source, mode, alertname, alarm]
  - source_matchers: [alertname=~"Thermoacoustic(MarginEroding|Unstable|AmplitudeHigh|AmplitudeOverLimit)", channel=""]
    target_matchers: [alertname="ThermoacousticSeveralCans"]
    equal: [site, instance, source, mode]
  - source_matchers: [alertname=~"AfpMonitor(SourceDown|Blind)"]
    target_matchers: [alertname=~"AfpMonitor(SensorFault|NoEstimate|SamplesLost)"]
    equal: [site, instance, source]

receivers:
  - name: control-room
    webhook_configs:
      - url: http://127.0.0.1:9815/control-room
  - name: maintenance
    webhook_configs:
      - url: http://127.0.0.1:9815/maintenance
  # A service that calls the control room once it has heard nothing for a minute.
  - name: dead-man
    webhook_configs:
      - url: http://127.0.0.1:9815/dead-man
        send_resolved: false
