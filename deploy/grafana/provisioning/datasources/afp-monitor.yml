apiVersion: 1
datasources:
  - name: afp-monitor
    uid: afp-monitor
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    jsonData:
      timeInterval: 1s # the scrape interval; Grafana's default of 15 s would hide an onset
