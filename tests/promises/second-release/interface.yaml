# What users of the second release depend on. Nothing may be taken from this file, or changed in it.

commands:
  demo: {--seconds: null, --listen: '127.0.0.1:9814'}
  run: {CONFIG: required}
  check: {CONFIG: required, --ports/--no-ports: true}
  registers: {CONFIG: required}
  identify: {FILE: required, --band: null, --rate: null, --channel: null, --pascals-per-unit: null, --method: afp,
    --model: cubic, --engine: false, --angles: null, --margin: 5, --limit: null, --floor: null, --shaft: null,
    --mains: null, --json: false, --report: null, --jobs: 1, --scheduler: null}
  track: {FILE: required, --band: null, --window: 30, --update: 1, --rate: null, --channel: null, --pascals-per-unit: null,
    --method: afp, --model: cubic, --engine: false, --angles: null, --margin: 5, --limit: null, --floor: null,
    --shaft: null, --mains: null, --range: null, --against: null, --plot: null}
  init: {FILE: null, --connect: null, --socket: sub, --seconds: 10, --band: null, --rate: null, --channel: null,
    --pascals-per-unit: null, --angles: null, --limit: null, --shaft: null, --mains: null}
  replay: {FILE: required, --bind: required, --speed: 1.0, --socket: pub, --loop: false, --rate: null,
    --channel: null}
  simulate: {FILE: null, --bind: null, --mode: null, --flame: null, --ring: null, --annulus: null, --tone: null,
    --seconds: null, --rate: 10000.0, --channels: 1, --noise: 0.0, --seed: null, --speed: 1.0, --socket: pub}
  keygen: {NAME: required}

python: {Annulus: '(*, frequency_hz=250.0, nu=-3.0, kappa=2.0, diffusion=5.0, angles_degrees=(0.0, 50.0,
    130.0, 200.0), order=1, growth_split=0.0, orientation_degrees=0.0, frequency_split_hz=0.0, split_orientation_degrees=0.0,
    swirl_hz=0.0)', Flame: '(frequency_hz=250.0, nu=6.0, diffusion=5.0, damping=40.0, saturation=0.15,
    delay_seconds=0.0, stiffening=0.0, flicker_rms=0.0, flicker_memory_seconds=0.05)', Oscillator: '(frequency_hz=150.0,
    nu=6.0, kappa=2.0, diffusion=5.0, mu=0.0, forcing_memory_seconds=0.0)', Parameters: '(nu, kappa, diffusion,
    mu=0.0)', Ring: '(*, frequency_hz=250.0, nu=-3.0, kappa=2.0, diffusion=5.0, cans=12, spread_hz=12.0,
    growth_spread=15.0, mistuning_hz=(), scatter=())', Tone: '(frequency_hz=150.0, amplitude=1.0, wander_hz=0.0,
    wander_seconds=20.0, gains=None)', identify: '(pressure, sample_rate_hz, bands=(), *, method=''afp'',
    model=''cubic'', engine=False, angles_degrees=None, margin_per_second=5.0, limit_pascals=None, floor_pascals=None,
    shaft_hz=None, mains_hz=None)', simulate: '(*modes, seconds, sample_rate_hz, channels=None, noise_rms=0.0,
    seed=None)', track: '(pressure, sample_rate_hz, bands, *, window_seconds=30.0, update_seconds=1.0,
    method=''afp'', model=''cubic'', engine=False, angles_degrees=None, margin_per_second=5.0, limit_pascals=None,
    floor_pascals=None, shaft_hz=None, mains_hz=None, range_hz=None)', transient_density: '(before, after,
    times_s)'}

record: [channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu, nu_low, nu_high,
  kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low, diffusion_high,
  mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, alarms, peak_rms, alarms_clear,
  status_rule, regime_rule, tones_hz, history_seconds]

engine_record: [channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu, nu_low, nu_high,
  kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low, diffusion_high,
  mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, alarms, peak_rms, alarms_clear,
  status_rule, regime_rule, tones_hz, history_seconds, shape, order, spin_ratio, orientation_degrees]

columns:
  track: [time_s, file, channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu, nu_low,
    nu_high, kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low, diffusion_high,
    mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, band_low_hz, band_high_hz,
    unit, alarms, peak_rms, alarms_clear, status_rule, regime_rule, tones_hz, history_seconds]
  track --engine: [time_s, file, channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms,
    nu, nu_low, nu_high, kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low,
    diffusion_high, mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, band_low_hz,
    band_high_hz, unit, alarms, peak_rms, alarms_clear, status_rule, regime_rule, tones_hz, history_seconds,
    order, spin_ratio, orientation_degrees]

keys:
  identify: [file, channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu, nu_low,
    nu_high, kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low, diffusion_high,
    mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, band_low_hz, band_high_hz,
    unit, alarms, peak_rms, alarms_clear, status_rule, regime_rule, tones_hz, history_seconds]
  identify --engine: [file, channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu,
    nu_low, nu_high, kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low,
    diffusion_high, mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, band_low_hz,
    band_high_hz, unit, alarms, peak_rms, alarms_clear, status_rule, regime_rule, tones_hz, history_seconds,
    shape, order, spin_ratio, orientation_degrees]

words:
  status: [ok, warming_up, no_signal, no_peak, unresolved, stale]
  regime: [stable, marginal, unstable, unknown]
  warning: [poor_fit, drifting, clipping, spikes, second_peak, side_bands, beating, band_edge, steady_tone,
    breakout, restarted, bistable, method_unsuited, coupled, few_sensors, tone_removed, mode_lost, flickering,
    model_rejected, rate_mismatch]
  alarm: [eroding, unstable, over_limit]

metrics:
  afp_monitor_build_info: [gauge, version]
  afp_monitor_config_last_reload_successful: [gauge]
  afp_monitor_event_write_failures_total: [counter, source]
  afp_monitor_events_total: [counter, source]
  afp_monitor_fits_skipped_total: [counter, source]
  afp_monitor_fits_total: [counter, source]
  afp_monitor_handshake_failures_total: [counter, source]
  afp_monitor_messages_rejected_total: [counter, reason, source]
  afp_monitor_operating_point: [gauge, name, source]
  afp_monitor_operating_point_stale: [gauge, source]
  afp_monitor_pipeline_failures_total: [counter, source]
  afp_monitor_processing_lag_seconds: [gauge, source]
  afp_monitor_reconnects_total: [counter, source]
  afp_monitor_sample_rate_mismatch: [gauge, source]
  afp_monitor_samples_lost_total: [counter, source]
  afp_monitor_samples_total: [counter, source]
  afp_monitor_source_running: [gauge, source]
  afp_monitor_source_up: [gauge, source]
  afp_monitor_state_write_failures_total: [counter, source]
  afp_monitor_stream_restarts_total: [counter, source]
  afp_monitor_window_seconds: [gauge, source]
  thermoacoustic_alarm: [gauge, alarm, channel, mode, source]
  thermoacoustic_alarm_onsets_total: [counter, alarm, channel, mode, source]
  thermoacoustic_amplitude_floor_pascals: [gauge, channel, mode, source]
  thermoacoustic_amplitude_limit_pascals: [gauge, channel, mode, source]
  thermoacoustic_amplitude_peak_rms_pascals: [gauge, channel, mode, source]
  thermoacoustic_amplitude_recent_rms_pascals: [gauge, channel, mode, source]
  thermoacoustic_amplitude_rms_pascals: [gauge, channel, mode, source]
  thermoacoustic_band_high_hertz: [gauge, mode, source]
  thermoacoustic_band_low_hertz: [gauge, mode, source]
  thermoacoustic_bistable: [gauge, channel, mode, source]
  thermoacoustic_data_seconds: [gauge, channel, mode, source]
  thermoacoustic_engine_alarm: [gauge, alarm, mode, source]
  thermoacoustic_engine_alarm_onsets_total: [counter, alarm, mode, source]
  thermoacoustic_engine_amplitude_floor_pascals: [gauge, mode, source]
  thermoacoustic_engine_amplitude_limit_pascals: [gauge, mode, source]
  thermoacoustic_engine_amplitude_peak_rms_pascals: [gauge, mode, source]
  thermoacoustic_engine_amplitude_recent_rms_pascals: [gauge, mode, source]
  thermoacoustic_engine_amplitude_rms_pascals: [gauge, mode, source]
  thermoacoustic_engine_bistable: [gauge, mode, source]
  thermoacoustic_engine_data_seconds: [gauge, mode, source]
  thermoacoustic_engine_estimate_age_seconds: [gauge, mode, source]
  thermoacoustic_engine_estimate_status: [gauge, mode, source, status]
  thermoacoustic_engine_frequency_hertz: [gauge, mode, source]
  thermoacoustic_engine_growth_rate_lower_per_second: [gauge, mode, source]
  thermoacoustic_engine_growth_rate_margin_per_second: [gauge, mode, source]
  thermoacoustic_engine_growth_rate_per_second: [gauge, mode, source]
  thermoacoustic_engine_growth_rate_upper_per_second: [gauge, mode, source]
  thermoacoustic_engine_history_seconds: [gauge, mode, source]
  thermoacoustic_engine_misfit_ratio: [gauge, mode, source]
  thermoacoustic_engine_noise_intensity: [gauge, mode, source]
  thermoacoustic_engine_order: [gauge, mode, source]
  thermoacoustic_engine_orientation_degrees: [gauge, mode, source]
  thermoacoustic_engine_quintic_coefficient: [gauge, mode, source]
  thermoacoustic_engine_regime: [gauge, mode, regime, source]
  thermoacoustic_engine_saturation_coefficient: [gauge, mode, source]
  thermoacoustic_engine_shape_magnitude_ratio: [gauge, channel, mode, source]
  thermoacoustic_engine_shape_phase_degrees: [gauge, channel, mode, source]
  thermoacoustic_engine_spin_ratio: [gauge, mode, source]
  thermoacoustic_engine_trigger_amplitude_pascals: [gauge, mode, source]
  thermoacoustic_engine_warning: [gauge, mode, source, warning]
  thermoacoustic_envelope_pascals_bucket: [histogram, channel, le, mode, source]
  thermoacoustic_envelope_pascals_count: [histogram, channel, mode, source]
  thermoacoustic_envelope_pascals_sum: [histogram, channel, mode, source]
  thermoacoustic_estimate_age_seconds: [gauge, channel, mode, source]
  thermoacoustic_estimate_status: [gauge, channel, mode, source, status]
  thermoacoustic_frequency_hertz: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_lower_per_second: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_margin_per_second: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_per_second: [gauge, channel, mode, source]
  thermoacoustic_growth_rate_upper_per_second: [gauge, channel, mode, source]
  thermoacoustic_history_seconds: [gauge, channel, mode, source]
  thermoacoustic_misfit_ratio: [gauge, channel, mode, source]
  thermoacoustic_noise_intensity: [gauge, channel, mode, source]
  thermoacoustic_overall_limit_pascals: [gauge, channel, source]
  thermoacoustic_overall_onsets_total: [counter, channel, source]
  thermoacoustic_overall_over_limit: [gauge, channel, source]
  thermoacoustic_overall_peak_rms_pascals: [gauge, channel, source]
  thermoacoustic_quintic_coefficient: [gauge, channel, mode, source]
  thermoacoustic_regime: [gauge, channel, mode, regime, source]
  thermoacoustic_saturation_coefficient: [gauge, channel, mode, source]
  thermoacoustic_trigger_amplitude_pascals: [gauge, channel, mode, source]
  thermoacoustic_unwatched_breakout: [gauge, channel, source]
  thermoacoustic_unwatched_frequency_hertz: [gauge, channel, source]
  thermoacoustic_unwatched_onsets_total: [counter, channel, source]
  thermoacoustic_unwatched_rms_pascals: [gauge, channel, source]
  thermoacoustic_warning: [gauge, channel, mode, source, warning]

routes:
  /api/v1/estimates: [source, channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms,
    nu, nu_low, nu_high, kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low,
    diffusion_high, mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, alarms, peak_rms,
    alarms_clear, status_rule, regime_rule, tones_hz, history_seconds]
  /api/v1/engine: [source, channel, mode, status, regime, warnings, frequency_hz, rms, recent_rms, nu,
    nu_low, nu_high, kappa, kappa_low, kappa_high, gamma, gamma_low, gamma_high, diffusion, diffusion_low,
    diffusion_high, mu, mu_low, mu_high, bistable, trigger_amplitude, misfit, data_seconds, alarms, peak_rms,
    alarms_clear, status_rule, regime_rule, tones_hz, history_seconds, shape, order, spin_ratio, orientation_degrees]
  /api/v1/sources: [name, up, sample_rate_hz, window_seconds, update_seconds, samples, samples_lost, messages_rejected,
    lag_seconds, sample_rate_mismatch, modes, channels, amplitude_limit_pascals, operating_point, operating_point_stale,
    running]
  /api/v1/history?source=gt1&channel=can01&mode=low: [time, nu, nu_low, nu_high, recent_rms, peak_rms,
    operating_point]
  /api/v1/history?source=gt1&channel=can01&mode=low&span=long: [time, nu, nu_low, nu_high, recent_rms,
    peak_rms, operating_point]
  /api/v1/history?source=gt1&mode=low: [time, nu, nu_low, nu_high, recent_rms, peak_rms, operating_point]
  /api/v1/detail?source=gt1&channel=can01&mode=low: [frequencies_hz, spectrum, fitted_spectrum, edges,
    density, fitted_density, lag_seconds, joint_counts, fitted_transitions]
  /api/v1/spectrum?source=gt1&channel=can01: [frequencies_hz, spectrum]
  /api/v1/waterfall?source=gt1&channel=can01: [time, frequencies_hz, decibels]
  /api/v1/alarms: [source, channel, mode, alarm, raised, ended, estimate, event]
  /api/v1/events: [name, source, time, size_bytes, crossings]

modbus:
  numbers: [nu, nu_low, nu_high, frequency_hz, rms, recent_rms, peak_rms]
  statuses: [stale, ok, warming_up, no_signal, no_peak, unresolved]
  regimes: [unknown, stable, marginal, unstable]
  alarms: [eroding, unstable, over_limit]
  warnings: [mode_lost, rate_mismatch, clipping]
