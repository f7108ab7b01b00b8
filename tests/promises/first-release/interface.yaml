# What users of the first release depend on. Nothing may be taken from this file, or changed in it.

commands:
  demo: {--seconds: null, --listen: '127.0.0.1:9814'}
  run: {CONFIG: required}
  check: {CONFIG: required, --ports/--no-ports: true}
  identify: {FILE: required, --band: null, --rate: null, --channel: null, --pascals-per-unit: null,
    --method: afp, --model: cubic, --json: false, --report: null, --jobs: 1, --scheduler: null}
  track: {FILE: required, --band: null, --window: 30, --update: 1, --rate: null, --channel: null,
    --pascals-per-unit: null, --method: afp, --model: cubic, --plot: null}
  init: {FILE: null, --connect: null, --socket: sub, --seconds: 10, --band: null, --rate: null, --channel: null,
    --pascals-per-unit: null}
  replay: {FILE: required, --bind: required, --speed: 1.0, --socket: pub, --loop: false, --rate: null,
    --channel: null}
  simulate: {FILE: null, --bind: null, --mode: null, --seconds: null, --rate: 10000.0, --channels: 1,
    --noise: 0.0, --seed: null, --speed: 1.0, --socket: pub}
  keygen: {NAME: required}

python: {Oscillator: '(frequency_hz=150.0, nu=6.0, kappa=2.0, diffusion=5.0, mu=0.0, forcing_memory_seconds=0.0)',
  Parameters: '(nu, kappa, diffusion, mu=0.0)', identify: '(pressure, sample_rate_hz, bands=(), *,
    method=''afp'', model=''cubic'')', simulate: '(*modes, seconds, sample_rate_hz, channels=None,
    noise_rms=0.0, seed=None)', track: '(pressure, sample_rate_hz, bands, *, window_seconds=30.0,
    update_seconds=1.0, method=''afp'', model=''cubic'')', transient_density: '(before, after, times_s)'}

record: [channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu, nu_low, nu_high,
  kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low, diffusion_high,
  mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds]

words:
  status: [ok, warming_up, no_signal, no_peak, unresolved, stale]
  regime: [stable, marginal, unstable, unknown]
  warning: [poor_fit, drifting, clipping, spikes, second_peak, side_bands, beating, band_edge, steady_tone,
    breakout, restarted, bistable, method_unsuited]

metrics:
  thermoacoustic_growth_rate_per_second: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_lower_per_second: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_upper_per_second: [gauge, channel, mode, source]
  thermoacoustic_saturation_coefficient: [gauge, channel, mode, source]
  thermoacoustic_noise_intensity: [gauge, channel, mode, source]
  thermoacoustic_frequency_hertz: [gauge, channel, mode, source]
  thermoacoustic_amplitude_rms_pascals: [gauge, channel, mode, source]
  thermoacoustic_amplitude_recent_rms_pascals: [gauge, channel, mode, source]
  thermoacoustic_misfit_ratio: [gauge, channel, mode, source]
  thermoacoustic_data_seconds: [gauge, channel, mode, source]
  thermoacoustic_quintic_coefficient: [gauge, channel, mode, source]
  thermoacoustic_bistable: [gauge, channel, mode, source]
  thermoacoustic_trigger_amplitude_pascals: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_margin_per_second: [gauge, channel, mode, source]
  thermoacoustic_amplitude_limit_pascals: [gauge, channel, mode, source]
  thermoacoustic_amplitude_floor_pascals: [gauge, channel, mode, source]
  thermoacoustic_estimate_age_seconds: [gauge, channel, mode, source]
  thermoacoustic_estimate_status: [gauge, channel, mode, source, status]
  thermoacoustic_regime: [gauge, channel, mode, regime, source]
  thermoacoustic_warning: [gauge, channel, mode, source, warning]
  thermoacoustic_envelope_pascals_bucket: [histogram, channel, le, mode, source]
  thermoacoustic_envelope_pascals_count: [histogram, channel, mode, source]
  thermoacoustic_envelope_pascals_sum: [histogram, channel, mode, source]
  afp_monitor_source_up: [gauge, source]
  afp_monitor_sample_rate_mismatch: [gauge, source]
  afp_monitor_processing_lag_seconds: [gauge, source]
  afp_monitor_window_seconds: [gauge, source]
  afp_monitor_samples_total: [counter, source]
  afp_monitor_samples_lost_total: [counter, source]
  afp_monitor_stream_restarts_total: [counter, source]
  afp_monitor_reconnects_total: [counter, source]
  afp_monitor_handshake_failures_total: [counter, source]
  afp_monitor_fits_total: [counter, source]
  afp_monitor_fits_skipped_total: [counter, source]
  afp_monitor_pipeline_failures_total: [counter, source]
  afp_monitor_state_write_failures_total: [counter, source]
  afp_monitor_events_total: [counter, source]
  afp_monitor_event_write_failures_total: [counter, source]
  afp_monitor_messages_rejected_total: [counter, reason, source]
  afp_monitor_config_last_reload_successful: [gauge]
  afp_monitor_build_info: [gauge, version]

routes:
  /api/v1/sources: [name, up, sample_rate_hz, window_seconds, update_seconds, samples, samples_lost,
    messages_rejected, lag_seconds, sample_rate_mismatch, modes]
  /api/v1/history?source=gt1&channel=can01&mode=low: [time, nu, nu_low, nu_high, recent_rms]
  /api/v1/detail?source=gt1&channel=can01&mode=low: [frequencies_hz, spectrum, fitted_spectrum, edges,
    density, fitted_density, lag_seconds, joint_counts, fitted_transitions]
