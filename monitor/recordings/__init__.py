"""Recordings on disk, in any format, as a stream of blocks of samples."""

from monitor.recordings.contents import Gap
from monitor.recordings.recording import Recording, blaming, open_recording
from monitor.recordings.writer import write_recording

__all__ = ["Gap", "Recording", "blaming", "open_recording", "write_recording"]
