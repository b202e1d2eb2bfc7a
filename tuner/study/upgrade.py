"""Studies of formats 1 to 4. A field that their plans lack has its default in `Task`."""

import re
from typing import Any

from studies.plans.selection import upgraded_identity

# Up to format 4, the best stored score could be that of a trial which was not exported.
NOT_BEST = (
    " It is not the best trial, {}: that score is an estimate, and fresh runs decided what is "
    "exported."
)


def upgraded_plan(plan: dict[str, Any]) -> dict[str, Any]:
    """The fields of its task, as they are stored now."""
    task = dict(plan["task"])
    if plan["format"] < 5:
        files = task.get("problem_files", {})
        task["problem_files"] = {name: upgraded_identity(one) for name, one in files.items()}
    return task


def upgraded_note(text: str, closing: str) -> str:
    """With today's words for ours, so that they can be told from the user's."""
    text = text.replace("`tuner tune` rewrites this note.", closing, 1)
    won = r" It won when trials [\d, ]+ ran again on fresh seeds, so it need not be the trial with "
    text = re.sub(won + r"the best score\.", "", text, count=1)
    return re.sub(r" The best trial is (\d+)\.", NOT_BEST.format(r"\1"), text, count=1)
