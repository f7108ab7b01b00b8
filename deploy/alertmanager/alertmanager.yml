# Put your own receivers in place of the two webhooks.
route:
  receiver: control-room
  group_by: [site, source] # one notification an engine
  group_wait: 1s
  # An alert that joins a group waits this long, so it has to be seconds.
  group_interval: 2s
  repeat_interval: 1h
  routes:
    - matchers: [severity="info"]
      receiver: maintenance
      group_wait: 30s
      group_interval: 5m
      repeat_interval: 12h

inhibit_rules:
  - source_matchers: [alertname=~"Thermoacoustic.*", severity="critical"]
    target_matchers: [alertname="ThermoacousticMarginEroding"]
    equal: [site, instance, source, channel, mode]
  - source_matchers: [alertname="AfpMonitorSourceDown"]
    target_matchers: [alertname=~"AfpMonitor(SensorFault|NoEstimate|SamplesLost)"]
    equal: [site, instance, source]

receivers:
  - name: control-room
    webhook_configs:
      - url: http://127.0.0.1:9815/control-room
  - name: maintenance
    webhook_configs:
      - url: http://127.0.0.1:9815/maintenance
