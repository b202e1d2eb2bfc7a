import sqlite3
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from tuner.storage.file_systems import is_on_network


def mount(monkeypatch, *rows):
    mounts = [SimpleNamespace(mountpoint=at, fstype=kind, opts=opts) for at, kind, opts in rows]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (PurePosixPath("/home/me/a.db"), True),
        (PurePosixPath("/home/local/a.db"), False),
        (PurePosixPath("/homely/a.db"), False),
        (PurePosixPath("/far/a.db"), True),
        (PureWindowsPath(r"\\server\share\a.db"), True),
        (PureWindowsPath(r"Z:\a.db"), True),
        (PureWindowsPath(r"C:\a.db"), False),
    ],
)
def test_the_innermost_mount_decides(monkeypatch, path, expected):
    mount(
        monkeypatch,
        ("/", "ext4", "rw"),
        ("/home", "autofs", "rw"),
        ("/home", "nfs4", "rw"),
        ("/home/local", "xfs", "rw"),
        ("/far", "fuse.sshfs", "rw"),
        ("C:\\", "NTFS", "rw,fixed"),
        ("Z:\\", "NTFS", "rw,remote"),
    )
    assert is_on_network(path) is expected


def test_a_database_on_the_network_leaves_its_write_ahead_log(monkeypatch, small_study):
    def mode():
        with closing(sqlite3.connect("tuning.db")) as connection:
            return connection.execute("PRAGMA journal_mode").fetchone()[0]

    mount(monkeypatch)
    small_study(generations=1)._storage._backend.engine.dispose()
    assert mode() == "wal"
    mount(monkeypatch, (str(Path.cwd()), "lustre", "rw"))
    assert len(small_study().trials) == 12
    assert mode() == "delete"
