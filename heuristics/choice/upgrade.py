"""Parameter sets that earlier releases stored, in files and in comparisons."""

from typing import Any

from heuristics.choice.registry import HEURISTICS
from problems.names import same_name

# By heuristic, the parameters that an earlier release held at their defaults, and did not store.
_ONCE_FIXED = {"res": {"walk_length", "cliff_share", "blur_ratio"}, "rtr": {"optimism"}}


def upgraded_set(heuristic: str, values: dict[str, Any]) -> dict[str, Any]:
    """A set that was complete then stays complete, so that it does not mix with the shipped one."""
    for name, added in _ONCE_FIXED.items():
        defaults = HEURISTICS[name].defaults()
        if same_name(heuristic, name) and values.keys() == defaults.keys() - added:
            return defaults | values
    return values
