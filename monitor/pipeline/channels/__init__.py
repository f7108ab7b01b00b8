"""One mode on each of its channels: from the band filter to a judged estimate."""
