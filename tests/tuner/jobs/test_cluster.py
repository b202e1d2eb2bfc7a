import contextlib
import json
import os
import shutil
import signal
import socket
import sys
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest

import heuristics
import problems
from problems.models.user_code import FileFunction
from problems.workers.backend import ATTEMPTS
from problems.workers.cluster.bundle import Bundle, dumps, loads
from studies.execution.executors import open_executor
from studies.runs.work import Run
from tests.heuristics.objectives import assert_same_run
from tests.tuner import commands, comparisons
from tests.tuner.commands import PATIENCE, VARIABLES, is_alive, started, wait_until, write

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="the tests send POSIX signals")

OWN_FILES = {
    "model.py": """\
import os, pathlib, time
from parts import weights

def cost(x):
    import late
    marks = pathlib.Path(os.environ["MARKS"])
    if (marks / "hold").exists():
        (marks / f"asleep-{os.getpid()}").touch()
        while (marks / "hold").exists():
            time.sleep(0.05)
    return late.SHIFT + weights.WEIGHT * x @ x
""",
    "late.py": "SHIFT = 1",
    "parts/__init__.py": "",
    "parts/weights.py": "WEIGHT = 2",
    "bowl.toml": f'function = "model.py:cost"{VARIABLES}',
    "plan.toml": """\
heuristics = ["annealer.py:annealer"]
problems = ["bowl.toml"]
budget = 20
tune = { population = 3, generations = 2, runs = 1 }
""",
}
PROGRAM_FILES = {
    "own/plate.toml": f'command = ["python", "../tools/run.py", "--table=table.txt"]{VARIABLES}',
    "own/table.txt": "21",
    "own/unrelated.txt": "",
    "tools/run.py": "import sys, reader\nprint(2 * int(reader.read(sys.argv[1].split('=')[1])))",
    "tools/reader.py": "def read(name):\n    return open(name).read()",
}


class Cluster(contextlib.ExitStack):
    """A real scheduler, and real workers in a folder of their own."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.marks, self.workers = folder, folder / "marks", []
        self.marks.mkdir(parents=True)

    def start(self):
        file = self.folder / "scheduler.json"
        options = ["--port=0", "--dashboard-address=127.0.0.1:0", f"--scheduler-file={file}"]
        self.scheduler = self._dask("scheduler", *options)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return self

    def add_workers(self, count, *options):
        options = ["--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0", *options]
        for _ in range(count):
            self.workers.append(self._dask("worker", self.address, *options))

    def wait_for_workers(self, count):
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=PATIENCE)

    def _dask(self, role, *options):
        settings = {"MARKS": str(self.marks), "DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        log = self.folder / f"{role}-{len(self.workers)}.log"
        arguments = ["dask", role, "--host=127.0.0.1", "--no-dashboard", *options]
        return self.enter_context(
            started(*arguments, log=log, cwd=self.folder, env={**os.environ, **settings})
        )


@pytest.fixture
def empty_cluster(tmp_path):
    with Cluster(tmp_path / "cluster") as cluster:
        yield cluster.start()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.start().add_workers(2)
        cluster.wait_for_workers(2)
        yield cluster


def logged(text):
    return text in Path("log").read_text()


def test_a_study_is_the_same_on_the_cluster(cluster, small_study, content):
    there = small_study(storage="there.db", scheduler=cluster.address, workers=None)
    assert content(there) == content(small_study(workers=1))


def test_an_explanation_is_the_same_on_the_cluster(cluster, small_study, cli):
    small_study(from_scratch=True)
    shutil.copy("tuning.db", "there.db")
    there = cli("explain", "--json", "--storage=there.db", f"--scheduler={cluster.address}")
    assert '"share"' in there.stdout
    assert there.stdout == cli("explain", "--json", "--workers=1").stdout


def test_a_comparison_is_the_same_on_the_cluster(cluster, cli):
    write(".", {"plan.toml": comparisons.PLAN})
    for place, flag in {"here": "--workers=1", "there": f"--scheduler={cluster.address}"}.items():
        ended = cli(*comparisons.COMMAND, f"--storage={place}.db", f"--output={place}", flag)
        assert ended.exit_code == 0, ended.stderr
    assert comparisons.untimed("there") == comparisons.untimed("here")


def test_own_files_travel_and_a_killed_worker_changes_nothing(empty_cluster, cli, monkeypatch):
    cluster = empty_cluster
    monkeypatch.setenv("MARKS", str(cluster.marks))
    write("own", OWN_FILES)
    shutil.copy(Path(__file__).parents[3] / "examples" / "annealer.py", "own")
    command = ["tune", "--plan=own/plan.toml"]
    assert cli(*command, "--storage=here.db").exit_code == 0

    (cluster.marks / "hold").touch()
    with started("tuner", *command, f"--scheduler={cluster.address}", log="log") as tune:
        wait_until(lambda: logged("Waiting for workers"))
        shutil.rmtree("own")
        cluster.add_workers(2)
        sleeper = wait_until(lambda: commands.sleepers(cluster.marks))[0]
        assert sleeper.parent().pid in [worker.pid for worker in cluster.workers]
        sleeper.parent().kill()
        wait_until(lambda: not is_alive(sleeper))
        (cluster.marks / "hold").unlink()
        assert tune.wait(PATIENCE) == 0, Path("log").read_text()
    assert json.loads(cli("export").stdout) == json.loads(cli("export", "--storage=here.db").stdout)


def test_a_program_travels_with_the_files_that_it_names(cluster):
    write(".", PROGRAM_FILES)
    problem = problems.load("own/plate.toml")
    with contextlib.closing(open_executor([problem.fun], scheduler=cluster.address)) as executor:
        shutil.rmtree("own")
        shutil.rmtree("tools")
        run = Run("rpso", {}, problem, 2, 2, 0, "sample", 2)
        (outcome,) = executor.submit([run]).result(PATIENCE)
    assert (outcome.value, outcome.error) == (42, None)


DESIGN_FILES = {
    "own/plate.toml": """\
command = ["sh", "run.sh"]
templates = ["run.sh"]
minimize = "mass"
variables.a = { bounds = [1, 9], tolerance = 0.1 }
limits.stress.max = 20
""",
    "own/run.sh": """\
if [ -e "$MARKS/hold" ] && [ $(ls "$MARKS" | wc -l) -gt 6 ]; then touch "$MARKS/asleep-$$"; fi
touch "$MARKS/call$$"
while [ -e "$MARKS/asleep-$$" ] && [ -e "$MARKS/hold" ]; do sleep 0.05; done
awk -v a={a} -f load.awk
""",
    "own/load.awk": 'BEGIN { print "mass =", a; print "stress =", 100 / a }',
}


def test_a_run_outlives_a_worker_and_its_scheduler(empty_cluster, monkeypatch):
    cluster = empty_cluster
    monkeypatch.setenv("MARKS", str(cluster.marks))
    write(".", DESIGN_FILES)
    (cluster.marks / "hold").touch()
    options = ["--budget=30", "--seed=0", "--workers=2", "--journal=run.jsonl"]
    command = ["solve", "own/plate.toml", *options, f"--scheduler={cluster.address}"]
    with started("tuner", *command, log="log") as solve:
        # The first line holds the digests, so by then it has read its files.
        wait_until(lambda: Path("run.jsonl").exists() and Path("run.jsonl").read_text())
        shutil.rmtree("own")
        cluster.add_workers(1)
        wait_until(lambda: commands.sleepers(cluster.marks))
        paid = Path("run.jsonl").read_text()
        cluster.workers[0].kill()
        for mark in cluster.marks.iterdir():
            if mark.name != "hold":
                mark.unlink()
        cluster.add_workers(1)
        wait_until(lambda: commands.sleepers(cluster.marks))
        cluster.scheduler.kill()
        assert solve.wait(PATIENCE) == 1
    assert logged("Lost the Dask scheduler")
    assert len(Path("run.jsonl").read_text()) > len(paid)
    (cluster.marks / "hold").unlink()
    write(".", DESIGN_FILES)
    problem, options = problems.load("own/plate.toml"), {"budget": 30, "rng": 0, "workers": 2}
    resumed = heuristics.minimize(problem, journal="run.jsonl", **options)
    assert resumed.nfail == 0
    assert_same_run(resumed, heuristics.minimize(problem, **options))


def test_a_batch_has_as_many_points_as_the_cluster_has_threads(cluster):
    problem = problems.benchmark("spring")
    there = heuristics.minimize(problem, budget=40, rng=0, scheduler=cluster.address)
    assert_same_run(there, heuristics.minimize(problem, budget=40, rng=0, workers=2))
    worst = problems.worst_case(problem, there.x, rng=0, scheduler=cluster.address)
    assert worst.value == problems.worst_case(problem, there.x, rng=0, workers=2).value


def test_a_bundle_holds_only_what_is_needed_and_prefers_a_shared_folder(tmp_path):
    write(".", PROGRAM_FILES)
    program = problems.load("own/plate.toml").fun
    bundle = Bundle.of([program])
    assert {Path(path).name for path in bundle.files} == {"table.txt", "run.py", "reader.py"}
    assert bundle.is_in_place()
    assert loads(bundle.code, None) == [program]
    write(".", {"own/table.txt": "43"})
    assert not bundle.is_in_place()


@pytest.mark.parametrize("home", [r"C:\Users\me", r"\\server\share\me"])
def test_a_bundle_from_windows_works_here(tmp_path, home):
    write(".", PROGRAM_FILES)
    home, files = PureWindowsPath(home), {**PROGRAM_FILES, "own/m.py": "def f(x): return 7"}
    files["own/go"] = f"#!{sys.executable}\nprint(3)"
    command = ("python", r"..\tools\run.py", f"--table={home / 'own' / 'table.txt'}")
    program = replace(problems.load("own/plate.toml").fun, command=command, folder=home / "own")
    code = [program, replace(program, command=(r".\go",)), FileFunction(home / "own/m.py", "f")]
    packed = {str(home / name): (text.encode(), 0o666) for name, text in files.items()}
    bundle = Bundle(packed, [str(home / "own")], dumps(code), dumps(None))
    assert not bundle.is_in_place()
    bundle.unpack(tmp_path / "worker")
    assert [fun(np.zeros(2)) for fun in loads(bundle.code, tmp_path / "worker")] == [42, 3, 7]


def test_a_hanging_run_fails_and_its_worker_lives_on(cluster):
    write(".", {"slow.py": commands.SLOW, "slow.toml": f'function = "slow.py:cost"{VARIABLES}'})
    problem = problems.load("slow.toml")
    executor = open_executor([problem.fun], scheduler=cluster.address, run_timeout=0.3)
    with contextlib.closing(executor):
        run = Run("rpso", {}, problem, 2, 2, 0, "sample", 2)
        (outcome,) = executor.submit([run]).result(PATIENCE)
    assert "limit of 0.3 s, in each of 3 attempts" in outcome.error
    assert all(map(is_alive, cluster.workers))


def test_a_run_that_takes_workers_with_it_fails_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    model = "import os\ndef calm(x): return 1\ndef fatal(x): os.kill(os.getppid(), 9); os._exit(1)"
    write(
        ".",
        {f"{name}.toml": f'function = "model.py:{name}"{VARIABLES}' for name in ("calm", "fatal")},
    )
    write(".", {"model.py": model})
    runs = [
        Run("rpso", {}, problems.load(f"{name}.toml"), 2, 2, 0, "sample", 2)
        for name in ("calm", "fatal")
    ]
    with Cluster(tmp_path / "cluster") as cluster:
        cluster.start().add_workers(1 + ATTEMPTS)
        cluster.wait_for_workers(1 + ATTEMPTS)
        executor = open_executor([run.problem.fun for run in runs], scheduler=cluster.address)
        with contextlib.closing(executor):
            (calm,) = executor.submit(runs).result(PATIENCE)
            (fatal,) = executor.submit(runs[1:]).result(PATIENCE)
    assert (calm.value, calm.error) == (1, None)
    assert "kept dying" in fatal.error


@pytest.mark.parametrize("ending", ["Ctrl-C", "a lost scheduler"])
def test_runs_on_the_cluster_end_with_the_command(empty_cluster, ending):
    cluster = empty_cluster
    cluster.add_workers(1)
    write(".", {"slow.py": commands.SLOW, "slow.toml": f'function = "slow.py:cost"{VARIABLES}'})
    command = ["tune", "rpso", "--problem=slow.toml", f"--scheduler={cluster.address}"]
    with started("tuner", *command, log="log") as tune:
        (sleeper,) = wait_until(lambda: commands.sleepers(cluster.marks))
        if ending == "Ctrl-C":
            tune.send_signal(signal.SIGINT)
            assert tune.wait(PATIENCE) == 130
            wait_until(lambda: not is_alive(sleeper))
        else:
            cluster.scheduler.kill()
            assert tune.wait(PATIENCE) == 1
            assert logged(f"Lost the Dask scheduler at {cluster.address}")
    assert logged("to resume")
    assert not logged("Traceback"), Path("log").read_text()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("import sys; sys.modules['studies'] = None", "lacks robust-tuner"),
        (
            "import problems.workers.cluster.release as r; r.release = lambda: '0.0.1'",
            "has robust-tuner 0.0.1",
        ),
    ],
)
def test_an_unfit_worker_is_named(empty_cluster, cli, small_command, change, complaint):
    write(empty_cluster.folder, {"change.py": change})
    command = [*small_command, f"--scheduler={empty_cluster.address}"]
    with contextlib.closing(open_executor(scheduler=empty_cluster.address)) as earlier:
        empty_cluster.add_workers(1, "--preload=change.py")
        with pytest.raises(OSError, match=complaint):
            earlier.submit([Run("rpso", {}, "sphere", 2, 2, 0, "sample", 2)]).result(PATIENCE)
    refusal = cli(*command)
    assert (refusal.exit_code, Path("tuning.db").exists()) == (2, False)
    assert complaint in refusal.stderr


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "nonsense://127.0.0.1:{port}", " "])
def test_an_unreachable_scheduler_is_refused_before_any_write(cli, small_command, address):
    with socket.socket() as closed:  # bound, so that nothing else takes the port
        closed.bind(("127.0.0.1", 0))
        address = address.format(port=closed.getsockname()[1])
        refusal = cli(*small_command, f"--scheduler={address}")
    assert (refusal.exit_code, list(Path().iterdir())) == (2, [])
    assert address in refusal.stderr
    assert "scheduler" in refusal.stderr


def test_a_missing_extra_shows_how_to_install_it(cli, small_command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    for name in ("studies.execution.cluster", "problems.workers.cluster.connection"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    refusal = cli(*small_command, "--scheduler=tcp://127.0.0.1:1")
    assert refusal.exit_code == 2
    assert "pip install '.[cluster]'" in refusal.stderr
