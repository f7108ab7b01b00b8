# Prometheus at one plant of a fleet. Alerts are judged here, so they outlast a cut link, and the
# centre gets a copy of what the Fleet, Engine and Amplitudes dashboards show.
global:
  scrape_interval: 1s
  evaluation_interval: 1s
  external_labels:
    site: north

rule_files:
  - combustor.rules.yml
  - health.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: afp-monitor
    # One line an engine. With service discovery a deleted pod would vanish instead of being down.
    static_configs:
      - targets: ["afp-monitor-gt1:9814"]

# Remote write, unlike federation, passes on that a series has ended, so the centre never shows a
# stable ν that the plant has withdrawn.
remote_write:
  - url: https://centre.example/api/v1/write
    write_relabel_configs:
      - source_labels: [__name__]
        regex: up|ALERTS|mode:.*|alarm:.*|afp_monitor_(source_.*|sensor_.*|stop_contradicted|samples_.*|messages_rejected_total|processing_lag_seconds|operating_point.*)|thermoacoustic_(engine_)?(growth_rate_.*|amplitude_.*|regime|estimate_status|warning|alarm.*|frequency_hertz)|thermoacoustic_(unwatched|overall)_.*
        action: keep
