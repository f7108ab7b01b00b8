# Prometheus beside one daemon. An instability grows in seconds, so everything runs each second.
global:
  scrape_interval: 1s
  evaluation_interval: 1s

rule_files:
  - combustor.rules.yml
  - health.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: afp-monitor # AfpMonitorDown looks for this name
    # If the daemon has TLS and a token:
    # scheme: https
    # tls_config: {ca_file: /etc/prometheus/afp-monitor.crt}
    # authorization: {credentials_file: /etc/prometheus/afp-monitor.token}
    static_configs:
      - targets: ["127.0.0.1:9814"]
