"""An app whose processes hide, and ways to look for them."""
import contextlib
import os
import pathlib
import re
import subprocess

PINNED = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
# Each child notes its id, and hides in another way.
HIDERS = """note='echo $$ >>pids; trap "" TERM HUP; while :; do sleep 1; done'
timeout 1h sh -c "$note" &
setsid sh -c "$note" &
(env -i setsid sh -c "$note" &)
echo $$ >>pids
wait
"""
is_alive = lambda pid: os.path.exists(f"/proc/{pid}")
started = lambda server, app=r"\S+": [int(pid) for pid in re.findall(rf"(?<!\S){app} is started as process (\d+)", server.log)]
parent_of = lambda pid: int(pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])


@contextlib.contextmanager
def busy_loop():
    """On the core of PINNED, and in a session of its own, as apps are."""
    with subprocess.Popen([*PINNED, "sh", "-c", "while :; do :; done"], start_new_session=True) as loop:
        try:
            yield
        finally:
            loop.kill()
