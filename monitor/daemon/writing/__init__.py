"""The threads that write to the disk, so that no disk can stall a stream."""
