"""Modbus TCP: registers for the plant's control system, and the operating point from it.

Only `server` and `gateway` need pymodbus. Call `require_pymodbus` before importing them.
"""

import logging

from monitor.extras import require


def require_pymodbus() -> None:
    """Raise an `InputError` that says how to install the library, if it is absent."""
    require("pymodbus", "Modbus", "pymodbus")
    # It would log every failed poll and every stray byte.
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
