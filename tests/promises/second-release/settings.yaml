# What this release made of each configuration file here, with its defaults.
engine.yaml:
  sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    bind: null
    socket: sub
    format: array
    sample_rate_hz: 25600.0
    channels:
    - {name: can01, pascals_per_unit: 1.0, angle_degrees: 0.0}
    - {name: can02, pascals_per_unit: 1.0, angle_degrees: 20.0}
    - {name: can03, pascals_per_unit: 1.0, angle_degrees: 40.0}
    - {name: can04, pascals_per_unit: 1.0, angle_degrees: 60.0}
    - {name: can05, pascals_per_unit: 1.0, angle_degrees: 80.0}
    - {name: can06, pascals_per_unit: 1.0, angle_degrees: 100.0}
    - {name: can07, pascals_per_unit: 1.0, angle_degrees: 120.0}
    - {name: can08, pascals_per_unit: 1.0, angle_degrees: 140.0}
    - {name: can09, pascals_per_unit: 1.0, angle_degrees: 160.0}
    - {name: can10, pascals_per_unit: 1.0, angle_degrees: 180.0}
    - {name: can11, pascals_per_unit: 1.0, angle_degrees: 200.0}
    - {name: can12, pascals_per_unit: 1.0, angle_degrees: 220.0}
    - {name: can13, pascals_per_unit: 1.0, angle_degrees: 240.0}
    - {name: can14, pascals_per_unit: 1.0, angle_degrees: 260.0}
    - {name: can15, pascals_per_unit: 1.0, angle_degrees: 280.0}
    - {name: can16, pascals_per_unit: 1.0, angle_degrees: 300.0}
    - {name: can17, pascals_per_unit: 4598.0, angle_degrees: 320.0}
    - {name: can18, pascals_per_unit: 4612.0, angle_degrees: 340.0}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve: null
    shaft_hz: 50.0
    mains_hz: 50.0
    amplitude_limit_pascals: 5000.0
    operating_point: null
    running_when: null
  modes:
  - name: low
    band_hz: [120.0, 180.0]
    range_hz: [100.0, 200.0]
    channels: null
    model: cubic
    margin_per_second: 5.0
    amplitude_limit_pascals: 2000.0
    amplitude_floor_pascals: 20.0
  - name: middle
    band_hz: [380.0, 480.0]
    range_hz: null
    channels: null
    model: quintic
    margin_per_second: 8.0
    amplitude_limit_pascals: 1500.0
    amplitude_floor_pascals: null
  - name: screech
    band_hz: [2300.0, 2600.0]
    range_hz: null
    channels: [can01, can07, can13]
    model: cubic
    margin_per_second: 20.0
    amplitude_limit_pascals: 500.0
    amplitude_floor_pascals: null
  window_seconds: 30.0
  update_seconds: 1.0
  method: afp
  listen: {host: 127.0.0.1, port: 9814}
  http: {certificate_file: null, key_file: null, bearer_token_file: null}
  state_dir: state
  state_max_age_seconds: 60.0
  events: {directory: events, seconds_before: 30.0, seconds_after: 10.0, quota_megabytes: 2000.0}
  modbus: null
plant.yaml:
  sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    bind: null
    socket: sub
    format: array
    sample_rate_hz: 10000.0
    channels:
    - {name: can01, pascals_per_unit: 1.0, angle_degrees: null}
    - {name: can02, pascals_per_unit: 1.0, angle_degrees: null}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve: null
    shaft_hz: null
    mains_hz: null
    amplitude_limit_pascals: null
    operating_point:
      gateway: {host: plant-gateway, port: 502}
      unit_id: 3
      values:
      - {name: load_mw, address: 100, table: input, type: float32, word_order: low_first, scale: 1.0, offset: 0.0}
      - {name: inlet_celsius, address: 7, table: holding, type: int16, word_order: high_first, scale: 0.1, offset: -273.15}
      poll_seconds: 2.0
      max_age_seconds: 20.0
    running_when: {name: load_mw, above: 5.0}
  - name: gt2
    connect: null
    bind: tcp://127.0.0.1:5556
    socket: pull
    format: array
    sample_rate_hz: 10000.0
    channels:
    - {name: can01, pascals_per_unit: 1.0, angle_degrees: null}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve: null
    shaft_hz: null
    mains_hz: null
    amplitude_limit_pascals: null
    operating_point: null
    running_when: null
  modes:
  - name: low
    band_hz: [120.0, 180.0]
    range_hz: null
    channels: null
    model: saturating
    margin_per_second: 5.0
    amplitude_limit_pascals: 2000.0
    amplitude_floor_pascals: null
  - name: high
    band_hz: [400.0, 460.0]
    range_hz: null
    channels: [can02]
    model: cubic
    margin_per_second: 5.0
    amplitude_limit_pascals: null
    amplitude_floor_pascals: null
  window_seconds: 30.0
  update_seconds: 1.0
  method: afp
  listen: {host: 127.0.0.1, port: 9814}
  http: {certificate_file: null, key_file: null, bearer_token_file: null}
  state_dir: null
  state_max_age_seconds: 60.0
  events: null
  modbus:
    listen: {host: 127.0.0.1, port: 5020}
    room_for_channels: 24
    room_for_modes: 4
