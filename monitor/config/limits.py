"""How much a configuration may ask for. Each limit is well above real use."""

MEGABYTE = 1_000_000

FILE_BYTES = 1 * MEGABYTE
VALUES = 20_000
"""Keys and values in one file, with every alias written out."""
DEPTH = 16

SOURCES = 64
CHANNELS = 1024
"""Of one source."""
MODES = 256
NAME_LENGTH = 100
OPERATING_VALUES = 16
"""Names in the operating point of one source."""
NOTIFY_ADDRESSES = 16
SAMPLE_RATE_HZ = 10_000_000
WINDOW_SECONDS = 3600
SHORTEST_UPDATE_SECONDS = 0.01
SHORTEST_POLL_SECONDS = 0.1
MESSAGE_MEGABYTES = 256
MEMORY_BYTES = 8000 * MEGABYTE
"""Of all windows and event buffers together."""
