# The daemon, Prometheus, Alertmanager and Grafana on one Linux host:
#   GRAFANA_PASSWORD=... docker compose -f deploy/docker/compose.yaml up -d
# All four use the host's network and listen on loopback only, so they read the same files as an
# installation without containers, and the daemon reaches a producer on the same host.
name: afp-monitor

x-service: &service
  network_mode: host
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  daemon:
    <<: *service
    image: afp-monitor:1.1.0
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    read_only: true
    volumes:
      - ./config:/etc/afp-monitor:ro
      - daemon:/var/lib/afp-monitor
    healthcheck:
      test: [CMD, python, /opt/afp-monitor/probe.py, healthy]
      interval: 10s
      timeout: 5s

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    read_only: true
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.28.1
    read_only: true
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=127.0.0.1:9093
      - --cluster.listen-address=
    volumes:
      - ../alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  grafana:
    <<: *service
    image: grafana/grafana:12.1.0
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD for the user admin}
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards/afp-monitor:ro
      - grafana:/var/lib/grafana

volumes:
  daemon:
  prometheus:
  alertmanager:
  grafana:
