"""Run Snakemake and its jobs many times, but import their libraries only once, which takes most of the time.

A server holds the libraries and nothing of histerr, and a fork of it stands in for each new Python.
That patches how Snakemake starts a job, and such forks are unsafe on macOS. So it is only an option for
speed, which `make test` takes on Linux by setting HISTERR_TESTS_WARM. Otherwise `call` starts a real Python.
"""

import atexit
import gc
import importlib
import io
import json
import os
import runpy
import select
import socket
import subprocess
import sys
import tempfile
import threading

WANTED = bool(os.environ.get("HISTERR_TESTS_WARM"))
ADDRESS = "HISTERR_TESTS_SERVER"  # in the environment, so that all of pytest's workers share one server
LIBRARIES = (
    *("snakemake.cli", "snakemake.script", "smart_open", "jsonschema", "jinja2"),
    *("pandas", "scipy.optimize", "scipy.interpolate", "scipy.special", "numba"),
    *(f"matplotlib.{name}" for name in ("figure", "backends.backend_agg", "backends.backend_pdf")),
)


def start():
    """Unless this process or one above it has done so. The server loads nothing until it is first called."""
    if ADDRESS in os.environ or not WANTED:
        return
    folder = tempfile.TemporaryDirectory()
    os.environ[ADDRESS] = f"{folder.name}/socket"
    with socket.create_server(os.environ[ADDRESS], family=socket.AF_UNIX) as listener:
        command = [sys.executable, __file__, str(listener.fileno())]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
    atexit.register(folder.cleanup)
    atexit.register(process.communicate)


def call(arguments, folder, environment, output, errors):
    """The exit status of `python -m MODULE ...` or `python SCRIPT`, which print to these two open files."""
    if not WANTED:
        command = [sys.executable, *arguments]
        return subprocess.call(command, cwd=folder, env=environment, stdout=output, stderr=errors)
    start()
    environment = {**environment, ADDRESS: os.environ[ADDRESS]}
    request = {"arguments": arguments, "folder": folder, "environment": environment}
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rw") as channel:
        connection.connect(os.environ[ADDRESS])
        socket.send_fds(connection, [b"."], [output.fileno(), errors.fileno()])
        print(json.dumps(request, default=str), file=channel, flush=True)
        return int(channel.readline())


def _load_libraries():
    for name in LIBRARIES:
        importlib.import_module(name)
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from numba import njit
    from snakemake.cli import get_argument_parser

    # Each of these loads much more when it is first used.
    get_argument_parser()
    njit(lambda: 0)()
    figure = Figure()
    figure.add_subplot().set_title("$T_0$")
    with rc_context({"pdf.fonttype": 42}):
        for kind in ("png", "pdf"):
            figure.savefig(io.BytesIO(), format=kind)
    gc.freeze()
    gc.set_threshold(200_000)


def _send_jobs_here():
    from snakemake.script import PythonScript

    def execute_script(self, script, edit=False):
        if status := call([script], os.getcwd(), os.environ, sys.stderr, sys.stderr):
            raise subprocess.CalledProcessError(status, script)

    PythonScript.execute_script = execute_script


def _is_called(listener):
    """Waits for a caller, or for the tests to end, which closes the server's input."""
    return listener in select.select([listener, sys.stdin], [], [])[0]


def _next_request(listener):
    """Returns only in a fork, which is to carry the request out. Its parent answers with its exit status."""
    forks = []
    while _is_called(listener):
        with listener.accept()[0] as connection:
            if fork := os.fork():
                forks.append(fork)
                continue
            _, files, *_ = socket.recv_fds(connection, 1, 2)
            request = json.loads(connection.makefile().readline())
            if not (child := os.fork()):
                return request, files
            connection.sendall(b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
            os._exit(0)
    for fork in forks:  # only then does their CPU time count as the tests'
        os.waitpid(fork, 0)
    sys.exit()


def _run_and_exit():
    """As Python does, but without taking the libraries apart at the end, which would copy all their pages."""
    try:
        if sys.argv[0] == "-m":
            runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(sys.argv[0], run_name="__main__")
        status = 0
    except SystemExit as end:
        if not isinstance(status := end.code or 0, int):
            raise
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def _serve(listener):
    if not _is_called(listener):
        return
    _load_libraries()
    _send_jobs_here()
    request, files = _next_request(listener)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.path[:1] = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream, file in enumerate(files, 1):
        os.dup2(file, stream)
    sys.argv[:] = request["arguments"]
    _run_and_exit()


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
