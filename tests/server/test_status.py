"""laminactl status."""
import os
import signal
import subprocess

from support.server import LAMINACTL, base_environment, eventually


def app(server):
    (only,) = server.status()["apps"]
    return only


def test_healthy_server_in_words_and_as_json(start):
    server = start(config="[app clock]\ncommand = sleep 600")
    server.client().window(0xFFFF0000)
    pid = eventually(lambda: app(server)["pid"])
    status = server.status()
    assert (status["version"], status["health"], status["inputs"], status["troubles"]) == (1, "ok", [], [])
    assert status["displays"] == [{"name": "HEADLESS-1", "state": "lit", "lit": True, "device": "memory", "width": 200, "height": 120,
                                   "format": "XRGB8888", "refresh_mhz": 60000, "backlight": "", "brightness": -1}]
    assert {**app(server), "seconds": 0} == {"name": "clock", "state": "running", "pid": pid, "seconds": 0, "restarts": 0,
                                             "last_status": -1, "last_exit": "", "root": os.geteuid() == 0, "trusted": False, "confined": False}
    text = server.ctl("status").stdout.decode()
    assert text.startswith("Health: ok\n") and "HEADLESS-1: lit, on memory, 200x120" in text and f"clock: running as process {pid}" in text


def test_screen_that_was_switched_off_is_no_fault(server):
    server.ctl("screen", "off")
    status = server.status()
    assert status["health"] == "ok" and (status["displays"][0]["state"], status["displays"][0]["lit"]) == ("off", False)


def test_app_that_has_just_crashed_is_counted_and_degrades(start):
    server = start(config="[app clock]\ncommand = sleep 600")
    for restarts in 1, 2:
        os.kill(eventually(lambda: app(server)["pid"]), signal.SIGKILL)
        now = eventually(lambda: (now := app(server))["restarts"] == restarts and now["pid"] and now)
        assert (now["state"], now["last_status"], now["last_exit"]) == ("running", 137, "died of signal 9 (Killed)")
    assert b"2 restarts, last died of signal 9" in server.ctl("status", status=3).stdout


def test_app_that_has_ended_degrades_only_if_it_failed(start):
    for command, health in ("true", "ok"), ("false", "degraded"):
        server = start(config=f"[app once]\ncommand = {command}\nrestart = no")
        eventually(lambda: app(server)["state"] == "ended")
        assert (server.status()["health"], app(server)["last_status"]) == (health, command == "false")


def test_app_that_keeps_ending_degrades_though_it_says_all_is_well(start):
    server = start(config="[app brief]\ncommand = true")
    assert server.wait_health("degraded")["apps"][0]["last_status"] == 0


def test_restart_by_a_reload_is_no_fault(start):
    server = start(config="[app clock]\ncommand = sleep 600")
    eventually(lambda: app(server)["pid"])
    server.reload("[app clock]\ncommand = sleep 601")
    eventually(lambda: app(server)["restarts"] == 1)
    assert server.status()["health"] == "ok"


def test_without_a_server_it_fails(tmp_path):
    done = subprocess.run([LAMINACTL, "--socket", tmp_path / "none", "status"], env=base_environment(tmp_path), capture_output=True)
    assert done.returncode == 1
