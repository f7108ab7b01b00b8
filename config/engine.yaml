# An engine with 18 cans, one pressure sensor on each, and three acoustic modes.
# Every setting is here; those behind a # are optional and off. Paths are relative to this file.
# Check it with: afp-monitor check engine.yaml

sources:
  - name: gt1                       # the `source` label of every metric
    connect: tcp://127.0.0.1:5555   # the producer binds there
    # bind: tcp://127.0.0.1:5555    # instead of connect, if the producer connects to us
    socket: sub                     # sub: a publisher drops what we cannot take. pull: it waits
    format: array                   # array (a JSON header, then samples), raw or gnuradio
    dtype: float32                  # of raw and gnuradio samples; array messages name their own
    # topic: gt1                    # take only messages with this topic frame
    sample_rate_hz: 25600
    max_message_megabytes: 32       # a larger message is refused
    channels:                       # in the order of the columns sent
      - {name: can01, angle_degrees: 0}   # or the bare name; the samples are in Pa
      - {name: can02, angle_degrees: 20}
      - {name: can03, angle_degrees: 40}
      - {name: can04, angle_degrees: 60}
      - {name: can05, angle_degrees: 80}
      - {name: can06, angle_degrees: 100}
      - {name: can07, angle_degrees: 120}
      - {name: can08, angle_degrees: 140}
      - {name: can09, angle_degrees: 160}
      - {name: can10, angle_degrees: 180}
      - {name: can11, angle_degrees: 200}
      - {name: can12, angle_degrees: 220}
      - {name: can13, angle_degrees: 240}
      - {name: can14, angle_degrees: 260}
      - {name: can15, angle_degrees: 280}
      - {name: can16, angle_degrees: 300, in_service: true}   # false while it is changed
      - {name: can17, angle_degrees: 320, pascals_per_unit: 4598}   # these two send volts
      - {name: can18, angle_degrees: 340, pascals_per_unit: 4612}
    calibrated: true                # false if the samples are not pressures
    # baseline: gt1.baseline        # healthy running, as `afp-monitor baseline` learnt it
    shaft_hz: 50                    # lines at multiples of these two are taken for machinery
    mains_hz: 50
    # shaft_speed: {name: speed, unit: rpm}     # instead of shaft_hz, from the operating point
    amplitude_limit: 2 psi pp       # of a channel's whole spectrum
    # operating_point:              # slow numbers; array headers can carry them with no setting
    #   gateway: plant-gateway:502  # polled over Modbus TCP
    #   unit_id: 1
    #   poll_seconds: 1
    #   max_age_seconds: 10
    #   values:
    #     - {name: load_mw, address: 100, table: input, word_order: low_first}
    #     - {name: inlet_celsius, address: 7, type: int16, scale: 0.1, offset: -273.15}
    # running_when: {name: load_mw, above: 5}   # a stopped engine has no growth-rate alarms
    # curve:                        # encryption; `afp-monitor keygen` makes the files
    #   secret_key_file: keys/monitor.key_secret
    #   server_key_file: keys/daq.key           # if the producer is the CURVE server
    #   client_key_files: [keys/daq.key]        # instead, if we are: who may send to us

# One band for each acoustic mode. `afp-monitor init RECORDING` proposes them.
modes:
  - name: low
    band_hz: [120, 180]             # holds this mode's peak and no other
    range_hz: [100, 200]            # the band follows its mode this far
    margin_per_second: 5            # warn when the upper bound of the growth rate passes -5 1/s
    amplitude_limit: 0.8 psi pp     # always set one: a fast onset is quicker than any estimate
    amplitude_warning: 0.4 psi pp   # raises the alarm `high`
    amplitude_floor: 0.2 mbar rms   # anything fainter raises no growth-rate alarm
  - name: middle
    band_hz: [380, 480]
    model: quintic                  # cubic, saturating, or quintic if it can be bistable
    margin_per_second: 8
    amplitude_limit: 0.6 psi pp
  - name: screech
    band_hz: [2300, 2600]
    channels: [can01, can07, can13] # without this line, every channel
    margin_per_second: 20
    amplitude_limit_pascals: 500    # the same two settings as plain numbers, in Pa rms
    amplitude_floor_pascals: 5

display_unit: psi pp                # what people see; metrics stay in Pa rms
window_seconds: 30                  # longer is more precise, and slower to follow a change
update_seconds: 1                   # both are counted in samples, not by the clock
method: afp                         # or afp-moments, the recipe of Boujo & Noiray

listen: 127.0.0.1:9814              # /metrics, the API and the live page
# http:                             # set these before listening beyond this machine
#   certificate_file: tls/monitor.crt
#   key_file: tls/monitor.key
#   bearer_token_file: token
#   allow_writes: true              # turns on acknowledge and record now

# notify:                           # who is told of alarms and blindness, through apprise
#   - json://127.0.0.1:8080/alarms

# modbus:                           # read-only registers; `afp-monitor registers` prints the map
#   listen: 127.0.0.1:5020
#   room_for_channels: 64           # so many can be added before an address moves
#   room_for_modes: 8

state_dir: state                    # the windows and the history survive a restart here
state_max_age_seconds: 60           # older windows no longer describe the engine
history_megabytes: 500              # the most disk space for trends and the journal

events:                             # raw samples around each alarm
  directory: events
  seconds_before: 30
  seconds_after: 10
  quota_megabytes: 2000
