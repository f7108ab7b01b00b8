from benchmarks.service import watching
from tests.support.signals import BAND, RATE


def watch(samples, band=BAND, rate=RATE, *args, **keywords):
    return watching.watch(samples, band, rate, *args, **keywords)
