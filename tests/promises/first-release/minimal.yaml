# The least that the daemon needs. engine.yaml shows every setting.
sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    sample_rate_hz: 10000
    channels: [can01]
modes:
  - name: low
    band_hz: [120, 180]
