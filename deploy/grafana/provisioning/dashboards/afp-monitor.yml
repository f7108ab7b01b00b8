apiVersion: 1
providers:
  - name: afp-monitor
    folder: afp-monitor
    type: file
    options:
      path: /etc/grafana/dashboards/afp-monitor
