# The daemon's configuration under Compose. docs/configuration.md lists every setting.
sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    sample_rate_hz: 10000
    channels: [can01, can02]
modes:
  - name: low
    band_hz: [120, 180]
state_dir: /var/lib/afp-monitor
