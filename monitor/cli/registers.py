"""`afp-monitor registers`."""

import csv
import logging
import sys

from monitor.cli.run import ConfigFile


def registers(config: ConfigFile) -> None:
    """Print the map of the Modbus registers, as CSV.

    They are input registers (function 4) of unit 1, and addresses count from 0. A float32 takes
    two registers, the high word first.

    \b
    Example:
      afp-monitor registers gt1.yaml > registers.csv
    """
    from monitor.analysis.rows import csv_cell
    from monitor.config import load_config
    from monitor.daemon.control.preflight import located_in
    from monitor.modbus.addresses import RegisterMap, Row

    settings = load_config(config)
    with located_in(config):
        rows = RegisterMap(settings).rows()
    if not settings.modbus:
        logging.getLogger(__name__).warning("these are not served until modbus.listen is set")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows(map(csv_cell, row) for row in rows)
