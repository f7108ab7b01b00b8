# The settings that the second release's engine.yaml has only behind a #.
sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    sample_rate_hz: 10000
    channels: [can01, can02]
    operating_point:
      gateway: plant-gateway:502
      unit_id: 3
      poll_seconds: 2
      max_age_seconds: 20
      values:
        - {name: load_mw, address: 100, table: input, word_order: low_first}
        - {name: inlet_celsius, address: 7, type: int16, scale: 0.1, offset: -273.15}
    running_when: {name: load_mw, above: 5}
  - {name: gt2, bind: "tcp://127.0.0.1:5556", socket: pull, sample_rate_hz: 10000, channels: [can01]}
modes:
  - {name: low, band_hz: [120, 180], model: saturating, amplitude_limit_pascals: 2000}
  - {name: high, band_hz: [400, 460], channels: [can02]}
modbus: {listen: "127.0.0.1:5020", room_for_channels: 24, room_for_modes: 4}
