"""Each status and warning in plain words, with what to do about it."""

from monitor.pipeline.estimate import Doubt, Status

ADVICE: dict[Status | Doubt, str] = {
    Status.OK: "The growth rate is measured.",
    Status.WARMING_UP: "There is too little signal yet. Wait a few seconds.",
    Status.NO_SIGNAL: "The channel is flat or holds no usable numbers. Check the sensor and cable.",
    Status.NO_PEAK: "No resonance stands out in this band. Check the band and the sensor.",
    Status.UNRESOLVED: (
        "The envelope does not show the growth rate in this band. Go by the regime and the "
        "amplitude, and widen the band if no other peak is near."
    ),
    Status.STALE: "Samples have stopped arriving. Check the producer and the network.",
    Doubt.POOR_FIT: (
        "One noise-driven mode does not explain the data, so the interval is widened. "
        "Trust the trend more than the value."
    ),
    Doubt.DRIFTING: (
        "The operating point moves within the window, so the estimate lags. "
        "Shorten the window to follow it."
    ),
    Doubt.CLIPPING: "The signal hits the limit of its converter. Lower the gain.",
    Doubt.SPIKES: "Spikes were cut out of the signal. Check the cable and its shield.",
    Doubt.SECOND_PEAK: "The band holds another peak. Narrow the band, or give each peak its own.",
    Doubt.SIDE_BANDS: "The mode is modulated. Narrow the band to leave the side bands out.",
    Doubt.BEATING: "Two close tones beat, which one mode cannot describe. Go by the amplitude.",
    Doubt.BAND_EDGE: "The mode is near the edge of its band. Centre the band on it.",
    Doubt.STEADY_TONE: (
        "A steady line may be a tone, such as mains hum, and hides the mode. "
        "If it lasts, give the source its shaft or mains frequency, or move the band off it."
    ),
    Doubt.BREAKOUT: "The amplitude has broken out of its quiet range. Treat the mode as unstable.",
    Doubt.RESTARTED: "The signal changed abruptly. The estimate uses only what came after.",
    Doubt.BISTABLE: "A disturbance past the trigger amplitude would start a limit cycle.",
    Doubt.METHOD_UNSUITED: (
        "This method cannot measure this mode; a line fit, for one, holds for stable modes only. "
        "Use the method afp."
    ),
    Doubt.COUPLED: (
        "This sensor hears a mode that it shares with others, so its interval reaches up to the "
        "engine's. Go by the engine's estimate."
    ),
    Doubt.FEW_SENSORS: (
        "The band holds more modes than its sensors can tell apart, so the interval is widened. "
        "Listen to more cans."
    ),
    Doubt.TONE_REMOVED: "A tone, such as a shaft order or mains hum, was taken out of the band.",
    Doubt.MODE_LOST: (
        "The mode has left its band, and is no longer watched. Move the band, or give it a range."
    ),
    Doubt.FLICKERING: "The flame's gain flickers, so the mode comes in bursts. ν is its mean.",
    Doubt.MODEL_REJECTED: (
        "The data reject the chosen model of the flame, on which ν rests. Try another model."
    ),
    Doubt.RATE_MISMATCH: (
        "Samples arrive at another rate than the configured one, so frequencies and ν are off. "
        "Correct the sample rate."
    ),
    Doubt.UNKNOWN_LINE: (
        "A narrow line stands beside the mode. It may be a machine's tone or a limit cycle, and "
        "one record cannot tell which. Learn a baseline from healthy running, or give the shaft "
        "or mains frequency."
    ),
    Doubt.BASELINE_MISMATCH: (
        "The band no longer looks like its baseline. Check the sensor and the load. If the engine "
        "is healthy, learn a baseline that includes this load."
    ),
    Doubt.TOO_NOISY: (
        "The interval of ν is too wide to tell whether the mode is safe. Check the sensor, learn "
        "a baseline, or lengthen the window."
    ),
    Doubt.FIT_FAILED: (
        "The fit of this mode failed inside the program, and has started anew. The amplitude "
        "limits still work. Please report the error in the log."
    ),
}
