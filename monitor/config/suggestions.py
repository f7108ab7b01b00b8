"""What the writer of an unknown word may have meant."""

from collections.abc import Sequence
from difflib import get_close_matches

_LISTED = 12


def nearest(word: str, known: Sequence[str]) -> str:
    """A question that names the nearest known word, or else a list of them."""
    word = word[:100].lower().replace("-", "_")
    by_lower_case = {name.lower(): name for name in known}
    # A key written without its unit, such as `window`, is too short to count as a close match.
    longer = [name for name in by_lower_case if name.startswith(f"{word}_")]
    if matches := longer or get_close_matches(word, by_lower_case, n=1):
        return f"did you mean {by_lower_case[matches[0]]!r}?"
    return f"choose from {', '.join(known[:_LISTED])}{', ...' if len(known) > _LISTED else ''}"
