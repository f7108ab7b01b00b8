"""The daemon's settings: read from YAML, checked as a whole, and frozen."""

from monitor.config.http import HttpSettings
from monitor.config.loading import load_config, refusal
from monitor.config.mode import ModeSettings
from monitor.config.plant import ModbusSettings, OperatingPointSettings
from monitor.config.settings import Config, EventSettings
from monitor.config.source import Channel, Curve, Format, SocketType, Source
from monitor.config.values import Address

__all__ = [
    "Address",
    "Channel",
    "Config",
    "Curve",
    "EventSettings",
    "Format",
    "HttpSettings",
    "ModbusSettings",
    "ModeSettings",
    "OperatingPointSettings",
    "SocketType",
    "Source",
    "load_config",
    "refusal",
]
