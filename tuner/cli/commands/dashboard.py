"""`tuner dashboard`."""

from typing import Annotated

from tuner.cli.common import DEFAULT_STORAGE, Storage, say
from tuner.cli.whole_numbers import whole_option


def dashboard(
    storage: Storage = DEFAULT_STORAGE,
    port: Annotated[int, whole_option("The port on this machine; 0 takes a free one.")] = 8080,
) -> None:
    """Show the studies in optuna-dashboard, to this machine only."""
    from tuner.jobs.serving import HOST, dashboard_server
    from tuner.storage.database import Database

    database = Database.at(storage)
    with database.reading() as opened, dashboard_server(opened, port) as server:
        say(f"Serving {database}. Ctrl-C stops it.")
        print(f"http://{HOST}:{server.server_port}/", flush=True)
        server.serve_forever()
