"""The report of a recorded event. It shows what the daemon saw, and judges nothing again."""

from importlib.metadata import version
from pathlib import Path

from monitor.reports import markup
from monitor.reports.incident.context import operating_point, settings_in_force
from monitor.reports.incident.facts import read_incident
from monitor.reports.incident.modes import mode_sections
from monitor.reports.incident.signal import whole_signal
from monitor.reports.incident.story import headline, time_line
from monitor.units import Unit


def incident_report(path: Path, unit: Unit | None = None) -> str:
    """One page of HTML for an event of any version. Raises `InputError` for any other file."""
    incident = read_incident(path, unit)
    title = f"Incident on {incident.source}, {incident.clock(incident.onset_s):%Y-%m-%d %H:%M} UTC"
    return markup.document(
        title,
        f"Made from {path.name} by afp-monitor {version('afp-monitor')}.",
        [
            headline(incident),
            *time_line(incident),
            *mode_sections(incident),
            *whole_signal(incident, path),
            *operating_point(incident),
            *settings_in_force(incident),
        ],
    )
