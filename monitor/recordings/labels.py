"""What the names and units in a file mean."""

import re
import unicodedata

TIME_OF_DAY = "time of day"
"""The unit of a column of clock times: seconds that start again at midnight."""
LONGEST_LABEL = 200
"""Names are cut to this. The patterns that take them apart are slow on endless ones."""

_SECONDS = {
    spelling: seconds
    for seconds, spellings in {
        1e-9: "ns nsec nanosecond nanoseconds",
        1e-6: "us μs usec μsec micros microsecond microseconds",
        1e-3: "ms msec millis millisecond milliseconds",
        1.0: "s sec secs sek second seconds",
        60.0: "min minute minutes",
        3600.0: "h hr hour hours",
        86400.0: "day days",
    }.items()
    for spelling in spellings.split()
} | {TIME_OF_DAY: 1.0}
_UNIT = re.compile(
    r"[hkmμ]?pa|m?bar[ag]?|psi[adg]?|atm|[mμ]?v|volts?|pascals?|ma|counts?|°[cf]|deg ?[cf]|k|g|n"
    r"|m/s(\^?2)?|k?g/s|k?hz|rpm|%|-|a\.u\."
)
_TIME_NAME = re.compile(
    r"(t|tt|tout|tvec|x value|(.* )?(date ?)?time(s|stamps?)?( .*)?|elapsed( .*)?|zeit(stempel)?"
    r"|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間|時刻|시간)"
)


def plain(text: str) -> str:
    """The form in which names are compared: one case, one width, no outer spaces."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


def seconds_per(unit: str) -> float | None:
    """The seconds in a unit of time, which may name its origin: `ms since 2024-03-01`."""
    return _SECONDS.get(plain(unit).partition(" since ")[0])


def is_unit(text: str) -> bool:
    return seconds_per(text) is not None or _UNIT.fullmatch(plain(text)) is not None


def split_unit(label: str) -> tuple[str, str]:
    """Name and unit of `p (Pa)`, `p [Pa]`, `p / Pa`, `p in Pa` or `p_Pa`, which keeps its name."""
    label = label.strip()[:LONGEST_LABEL]
    match = re.fullmatch(r"(.*?)[ _]*[\[［]\s*(.*?)\s*[\]］]", label)
    if match and not match[2].isdigit():  # p[0] is an index
        return match[1], match[2]
    for pattern in (r"(.*?)[ _]*[(（]\s*([^()]*?)\s*[)）]", r"(.+?)(?: */ *| in |, *)(.+)"):
        if (match := re.fullmatch(pattern, label)) and is_unit(match[2]):
            return match[1], match[2]
    suffix = re.split(r"[_ ]", label)[-1]
    # A lone letter after a name, as in can_g, is more often a tag than a unit.
    known = suffix != label and is_unit(suffix) and (len(suffix) > 1 or suffix in "sV")
    return label, suffix if known else ""


def names_time(name: str) -> bool:
    words = re.sub(r"[_\-. ]+", " ", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    first, _, unit = words.partition(" ")
    return bool(_TIME_NAME.fullmatch(words) or (first == "t" and seconds_per(unit)))


def names_step(name: str) -> bool:
    """Whether a column of this name holds the length of each step, as a flow solver reports it."""
    return bool(re.fullmatch(r"delta.?time|time.?step.?size", plain(name)))
