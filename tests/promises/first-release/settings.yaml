# What this release made of each configuration file here, with its defaults.
compose.yaml:
  sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    bind: null
    socket: sub
    format: array
    sample_rate_hz: 10000.0
    channels:
    - {name: can01, pascals_per_unit: 1.0}
    - {name: can02, pascals_per_unit: 1.0}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve: null
  modes:
  - name: low
    band_hz: [120.0, 180.0]
    channels: null
    model: cubic
    margin_per_second: 5.0
    amplitude_limit_pascals: null
    amplitude_floor_pascals: null
  window_seconds: 30.0
  update_seconds: 1.0
  method: afp
  listen: {host: 127.0.0.1, port: 9814}
  http: {certificate_file: null, key_file: null, bearer_token_file: null}
  state_dir: /var/lib/afp-monitor
  state_max_age_seconds: 60.0
  events: null
engine.yaml:
  sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    bind: null
    socket: sub
    format: array
    sample_rate_hz: 25600.0
    channels:
    - {name: can01, pascals_per_unit: 1.0}
    - {name: can02, pascals_per_unit: 1.0}
    - {name: can03, pascals_per_unit: 1.0}
    - {name: can04, pascals_per_unit: 1.0}
    - {name: can05, pascals_per_unit: 1.0}
    - {name: can06, pascals_per_unit: 1.0}
    - {name: can07, pascals_per_unit: 1.0}
    - {name: can08, pascals_per_unit: 1.0}
    - {name: can09, pascals_per_unit: 1.0}
    - {name: can10, pascals_per_unit: 1.0}
    - {name: can11, pascals_per_unit: 1.0}
    - {name: can12, pascals_per_unit: 1.0}
    - {name: can13, pascals_per_unit: 1.0}
    - {name: can14, pascals_per_unit: 1.0}
    - {name: can15, pascals_per_unit: 1.0}
    - {name: can16, pascals_per_unit: 1.0}
    - {name: can17, pascals_per_unit: 4598.0}
    - {name: can18, pascals_per_unit: 4612.0}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve: null
  modes:
  - name: low
    band_hz: [120.0, 180.0]
    channels: null
    model: cubic
    margin_per_second: 5.0
    amplitude_limit_pascals: 2000.0
    amplitude_floor_pascals: 20.0
  - name: middle
    band_hz: [380.0, 480.0]
    channels: null
    model: quintic
    margin_per_second: 8.0
    amplitude_limit_pascals: 1500.0
    amplitude_floor_pascals: null
  - name: screech
    band_hz: [2300.0, 2600.0]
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
minimal.yaml:
  sources:
  - name: gt1
    connect: tcp://127.0.0.1:5555
    bind: null
    socket: sub
    format: array
    sample_rate_hz: 10000.0
    channels:
    - {name: can01, pascals_per_unit: 1.0}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve: null
  modes:
  - name: low
    band_hz: [120.0, 180.0]
    channels: null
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
secured.yaml:
  sources:
  - name: client
    connect: tcp://127.0.0.1:5555
    bind: null
    socket: sub
    format: raw
    sample_rate_hz: 10000.0
    channels:
    - {name: can01, pascals_per_unit: 0.5}
    dtype: int16
    topic: gt1
    max_message_megabytes: 32.0
    curve:
      secret_key_file: monitor.key_secret
      server_key_file: daq.key
      client_key_files: []
  - name: server
    connect: null
    bind: tcp://127.0.0.1:5556
    socket: pull
    format: gnuradio
    sample_rate_hz: 10000.0
    channels:
    - {name: can01, pascals_per_unit: 1.0}
    dtype: float32
    topic: null
    max_message_megabytes: 32.0
    curve:
      secret_key_file: monitor.key_secret
      server_key_file: null
      client_key_files: [daq.key]
  modes:
  - name: low
    band_hz: [120.0, 180.0]
    channels: null
    model: cubic
    margin_per_second: 5.0
    amplitude_limit_pascals: null
    amplitude_floor_pascals: null
  window_seconds: 30.0
  update_seconds: 1.0
  method: afp-moments
  listen: {host: 127.0.0.1, port: 9814}
  http: {certificate_file: monitor.crt, key_file: monitor.pem, bearer_token_file: token}
  state_dir: null
  state_max_age_seconds: 60.0
  events: null
