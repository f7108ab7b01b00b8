# The settings that the first release's other files leave out, or have only behind a #.
sources:
  - name: client
    connect: tcp://127.0.0.1:5555
    format: raw
    dtype: int16
    topic: gt1
    sample_rate_hz: 10000
    channels: [{name: can01, pascals_per_unit: 0.5}]
    curve: {secret_key_file: monitor.key_secret, server_key_file: daq.key}
  - name: server
    bind: tcp://127.0.0.1:5556
    socket: pull
    format: gnuradio
    sample_rate_hz: 10000
    channels: [can01]
    curve: {secret_key_file: monitor.key_secret, client_key_files: [daq.key]}
modes:
  - name: low
    band_hz: [120, 180]
method: afp-moments
http: {certificate_file: monitor.crt, key_file: monitor.pem, bearer_token_file: token}
