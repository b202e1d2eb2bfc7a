"""Keeping a command's arguments and the user's folders out of what is stored or handed on."""

import re

# In a message, what follows this may quote a program's command, folder and output.
DETAILS = "\nIt ran as "
_FOLDERS = re.compile(
    r"(?<![\w./\\:])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'\"`]+(?: [^\s/\\'\"`]+)?[/\\])+"
)


def shareable(message: str) -> str:
    """Without its details, and with each absolute path cut to the name of its file."""
    return _FOLDERS.sub("", message.partition(DETAILS)[0])
