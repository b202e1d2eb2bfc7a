"""What lies in and around the user's folder, and whether it changes while a program runs."""

import collections
import contextlib
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

PREFIX = "robust-tuner-"  # of our own temporary folders
_MOST_ENTRIES = 1000  # in the user's folder; what lies beyond is linked as a whole
_MOST_NEIGHBOURS = 400  # in the folders above it
_MOST_WATCHED = 20_000

Stamp = tuple[int, int]  # a file's size, and the time of its last change


class Inventory(NamedTuple):
    folders: list[Path]  # each after its parent
    files: dict[Path, Stamp]
    links: list[Path]  # what is only passed through, such as a virtual environment
    redirected: dict[Path, Path]  # by link, the folder that it leads to, which is listed too


def linked_folders(home: Path) -> dict[Path, Path]:
    """By link in or below `home`, the folder that it leads to, if that is small enough to copy."""
    targets = (
        (Path(entry.path), Path(entry.path).resolve())
        for entry in itertools.islice(_below(home), _MOST_ENTRIES)
        if entry.is_symlink() and _is_own_folder(entry, follows=True)
    )
    return {
        link: target
        for link, target in targets
        if not home.is_relative_to(target)
        and not any(itertools.islice(_below(target), _MOST_NEIGHBOURS, None))
    }


def inventory_of(
    home: Path, named: Iterable[Path], linked: Mapping[Path, Path] | None = None
) -> Inventory:
    """The `named` files and the folders on the way to them are always listed one by one."""
    linked = linked or {}
    named, roots = {through_links(path, linked) for path in named}, [home, *linked.values()]
    ways = {*roots, *(parent for path in (*roots, *named) for parent in path.parents)}
    found = Inventory(sorted(ways), {}, [], dict(linked))
    room = {True: _MOST_ENTRIES, False: _MOST_NEIGHBOURS}
    queue = collections.deque(sorted(ways, key=lambda way: (way != home, -len(way.parts))))
    while queue:
        folder = queue.popleft()
        is_inside = any(map(folder.is_relative_to, roots))
        entries = _entries_of(folder)
        if len(entries) > room[is_inside] and folder != home and not (is_inside and folder in ways):
            found.links.extend([] if folder in ways else [folder])
            continue
        room[is_inside] -= len(entries)
        found.folders.extend([] if folder in ways else [folder])
        for entry in entries:
            path = Path(entry.path)
            if path in ways or path in named or path in linked:
                continue
            if is_inside and _is_own_folder(entry):
                queue.append(path)
            elif is_inside and entry.is_file() and not (entry.is_symlink() and _is_program(path)):
                _add_stamp(found.files, path)
            else:
                found.links.append(path)
    for path in named:
        _add_stamp(found.files, path)
    return found


def stamps_in(home: Path, named: Iterable[Path]) -> dict[Path, Stamp]:
    """Of the files below `home`, and of those beside each named file."""
    stamps: dict[Path, Stamp] = {}
    for path in named:
        _add_stamp(stamps, path)
    for entry in itertools.islice(_below(home), _MOST_WATCHED):
        if entry.is_file() and not entry.name.startswith("."):
            _add_stamp(stamps, Path(entry.path))
    return stamps


def rewritten(before: dict[Path, Stamp], after: dict[Path, Stamp]) -> list[Path]:
    """The files that have changed without growing, which a log or a journal never does."""
    changed = (path for path in before.keys() & after.keys() if before[path] != after[path])
    return sorted(path for path in changed if after[path][0] <= before[path][0])


def stamp_of(status: os.stat_result) -> Stamp:
    return status.st_size, status.st_mtime_ns


def through_links(path: Path, linked: Mapping[Path, Path]) -> Path:
    links = [link for link in linked if path.is_relative_to(link)]
    return linked[links[0]] / path.relative_to(links[0]) if links else path


def _below(home: Path) -> Iterator[os.DirEntry[str]]:
    """Also through links, but through none that leads back or to a folder above."""
    queue, seen = collections.deque([home]), {home, *home.parents}
    while queue:
        for entry in _entries_of(queue.popleft()):
            yield entry
            if _is_own_folder(entry, follows=True):
                place = Path(entry.path).resolve() if entry.is_symlink() else Path(entry.path)
                queue.extend([] if place in seen else [place])
                seen.add(place)


def _add_stamp(stamps: dict[Path, Stamp], path: Path) -> None:
    with contextlib.suppress(OSError):  # it has just been deleted
        stamps[path] = stamp_of(path.stat())


def _entries_of(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return [entry for entry in entries if not entry.name.startswith(PREFIX)]
    except OSError:
        return []


def _is_own_folder(entry: os.DirEntry[str], follows: bool = False) -> bool:
    if not entry.is_dir(follow_symlinks=follows) or entry.name.startswith((".", "__")):
        return False
    return entry.name != "node_modules" and not Path(entry.path, "pyvenv.cfg").exists()


def _is_program(path: Path) -> bool:
    """A link to an installed program stays a link, since it may need what lies beside it."""
    return os.name == "posix" and os.access(path, os.X_OK)
