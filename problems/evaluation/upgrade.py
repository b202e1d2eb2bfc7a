"""Journals that earlier releases wrote, as they would be written now."""

from typing import Any

from problems.evaluation.entries import Stored, has_all, with_choices_moved
from problems.models.identity import upgraded_description


def upgraded_header(header: dict[str, Any]) -> dict[str, Any]:
    """Before format 5, a run had no doubts about its model, and the command was stored."""
    if header["format"] >= 5:
        return header
    run = header["run"] | {"is_wary": False}
    return header | {"problem": upgraded_description(header["problem"]), "run": run}


def upgraded_leg(leg: dict[str, Any], entries: list[Stored]) -> dict[str, Any]:
    """Before format 5, a leg forgot each evaluation that lacked an output named in `retry`."""
    if "problem" in leg:
        leg["problem"] = upgraded_description(leg["problem"])
    if names := leg.pop("retry", None):
        kept = with_choices_moved(entries, leg.get("moved", {}))
        leg["forgotten"] = [k for k, one in enumerate(kept) if not has_all(one.entry, names)]
    return leg
