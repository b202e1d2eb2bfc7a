"""A real PostgreSQL server for the tests, in a temporary folder and on loopback."""

import itertools
import os
import shutil
import socket
import subprocess
from pathlib import Path

# With a character that a URL must escape, and one that a template must.
PASSWORD, PASSWORD_IN_URL = "s3cret@{x}", "s3cret%40{x}"


def binaries():
    """Debian keeps them off the PATH."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=""
    )
    return Path(found).resolve().parent if found else None


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    def __init__(self, folder):
        self.port = closed_port()
        self._folder, self._names = Path(folder), itertools.count()
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        (self._folder / "password").write_text(PASSWORD)
        if self._user:
            for path in (self._folder, self._folder / "password"):
                shutil.chown(path, self._user)
        options = ("--username=me", "--pwfile=password", "--auth=scram-sha-256", "--no-sync")
        self._run("initdb", "--pgdata=data", "--encoding=UTF8", "--locale=C", *options)
        with (self._folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(
                f"listen_addresses = '127.0.0.1'\nport = {self.port}\n"
                "unix_socket_directories = ''\nfsync = off\n"
                # Rounds floats to 15 digits, unless the client asks otherwise.
                "extra_float_digits = 0\n"
            )

    def control(self, action):
        self._run("pg_ctl", action, "--pgdata=data", "--log=log", "--mode=fast", "--wait")

    def new_database(self):
        name = f"db{next(self._names)}"
        self._run("createdb", "--host=127.0.0.1", f"--port={self.port}", "--username=me", name)
        return f"postgresql://me:{PASSWORD_IN_URL}@127.0.0.1:{self.port}/{name}"

    def _run(self, program, *arguments):
        subprocess.run(
            [binaries() / program, *arguments],
            cwd=self._folder,
            user=self._user,
            env={**os.environ, "PGPASSWORD": PASSWORD},
            stdout=subprocess.DEVNULL,
            check=True,
        )
