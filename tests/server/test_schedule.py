"""[on time] and [on every]."""
import time

import pytest
from support.scenes import BERLIN, Watcher, state_of, utc
from support.server import eventually, wait_asleep


@pytest.fixture
def at(rig):
    return lambda date, config, zone="UTC0": rig("[display A]\n" + config, env={"TZ": zone, "RIG_DATE": str(utc(date))})


@pytest.mark.parametrize("days, numbers", [("", range(7)), ("mon-fri", range(5)), ("Sat, Sunday", [5, 6]), ("fri – mon wed", [0, 2, 4, 5, 6])])
def test_a_time_comes_on_its_days(at, days, numbers):
    server = at("2027-01-03 09:30", f"[on time 9:30 {days}]\n")
    watcher, came = Watcher(server), []
    for day in range(7):
        server.skip(24 * 3600)
        came += [day] * len(watcher.news())
    assert came == list(numbers)


@pytest.mark.parametrize("night, minutes", [("2027-03-28", 60), ("2027-10-31", 30)], ids=["left out", "repeated"])
def test_a_time_within_the_change_of_summer_time_comes_once(at, night, minutes):
    server = at(f"{night} 00:00", "[on time 02:30]\ndo = run touch ran\n", BERLIN)
    watcher, came = Watcher(server), []
    for minute in range(10, 240, 10):
        server.skip(600)
        came += [minute] * len(watcher.news())
    assert came == [minutes]
    eventually((server.folder / "ran").exists)


NIGHT = """[app shop]\ncommand = sleep 600\n[app poster]\ncommand = sleep 600\nstart = on-demand
[on time 22:00]\ndo = scene night\n[on scene night]\ndo = app shop stop\ndo = raise poster
[on time 03:00]\ndo = run touch rebooted\ndo = app shop reset\ndo = key F5
[on time 07:00]\ndo = app shop start\ndo = app poster stop\n"""


@pytest.mark.parametrize("hour, running", [("03:00", "poster"), ("12:00", "shop")])
def test_only_the_state_that_missed_times_leave_is_taken_up(at, hour, running):
    server = at(f"2027-01-05 {hour}", NIGHT)
    for _ in "start", "reload":
        eventually(lambda: [app["name"] for app in server.status()["apps"] if app["state"] != "stopped"] == [running])
        assert running == "poster" or ("poster is started" not in server.log and server.log.count("shop is started") <= 1)
        server.reload("[display A]\nbackground = #123\n" + NIGHT)
    assert "touch is started" not in server.log and "laminactl" not in server.log


@pytest.mark.parametrize("opening", ["", "[on start]\ndo = app shop start\ndo = app poster stop\n"], ids=["alone", "after [on start]"])
def test_a_start_or_a_reload_at_night_runs_no_app_of_the_day_and_restarts_none_of_the_night(at, opening):
    config = NIGHT + "[on time 22:00]\ndo = screen off\n[on app shop started]\ndo = screen on\n" + opening
    server = at("2027-01-05 23:00", config)
    for colour in "#123", "#456":
        assert (state_of(server, "shop"), state_of(server, "poster")) == ("stopped", "running")
        assert not server.dump()["displays"][0]["on"]
        assert not [line for line in Watcher(server).state if line.startswith("app shop")]
        server.reload(f"[display A]\nbackground = {colour}\n" + config)
    assert "shop is started" not in server.log and "poster is stopped" not in server.log


def test_what_happens_after_a_start_at_night_counts_as_at_any_hour(at):
    server = at("2027-01-05 23:00", NIGHT + "[on time 22:00]\ndo = screen off\n[on app poster started]\ndo = screen on\n")
    eventually(lambda: server.dump()["displays"][0]["on"])


@pytest.mark.parametrize("time, is_on", [("21:55", True), ("22:05", False)])
def test_a_reload_takes_up_times_and_intervals_in_the_order_of_their_coming(at, time, is_on):
    server = at("2027-01-05 21:00", config := f"[on every 1h]\ndo = screen on\n[on time {time}]\ndo = screen off\n")
    server.skip(55 * 60), server.skip(5 * 60), server.skip(10 * 60)
    assert server.dump()["displays"][0]["on"] == is_on
    server.reload("[display A]\nbackground = #123\n" + config)
    assert server.dump()["displays"][0]["on"] == is_on


@pytest.mark.parametrize("opening", ["app shop restart\ndo = close poster", "app shop start\ndo = app poster reset"])
def test_any_way_of_opening_undoes_the_night(at, opening):
    server = at("2027-01-05 12:00", NIGHT[:NIGHT.index("[on time 03")] + f"[on time 07:00]\ndo = {opening}\n")
    assert [(app["state"], app["restarts"]) for app in server.status()["apps"]] == [("running", 0), ("stopped", 0)]


def test_the_end_of_a_past_drill_ends_no_emergency(at):
    config = "[app alarm]\ncommand = sleep 600\nemergency = yes\n[on time 10:00 wed]\ndo = app alarm start\n[on time 10:05 wed]\ndo = app alarm stop\n"
    server = at("2027-01-08 12:00", config)
    assert state_of(server, "alarm") == "stopped"
    server.ctl("app", "alarm", "start"), server.reload("[display A]\nbackground = #123\n" + config), server.set_date(utc("2027-02-01 12:00"))
    assert state_of(server, "alarm") == "running"


def test_what_staff_have_set_stays_unless_a_time_is_missed(at):
    server = at("2027-01-05 23:00", NIGHT)
    watcher = Watcher(server)
    assert "time 22:00" in watcher.state
    server.ctl("app", "poster", "stop"), server.set_date(utc("2027-01-06 02:00")), server.set_date(utc("2027-01-06 02:00") - 30)
    assert state_of(server, "poster") == "stopped"
    server.set_date(utc("2027-01-06 08:00"))
    assert [watcher.wait("time 03:00"), watcher.wait("time 07:00")] == ["missed"] * 2 and state_of(server, "shop") == "running"


def test_a_clock_that_steps_back_a_little_repeats_nothing(at):
    server = at("2027-01-05 21:59", "[on time 22:00]\n")
    watcher = Watcher(server)
    server.skip(61), server.set_date(utc("2027-01-05 22:00") - 5), server.skip(10)
    assert watcher.news() == ["time 22:00"]


def test_intervals_keep_their_phase(at):
    server = at("2027-01-05 12:00", config := "[on every 10s]\n[on every 10s from 4s]\n")
    watcher, came = Watcher(server), []
    for second in range(1, 25):
        server.skip(1)
        came += [(second, line) for line in watcher.news()]
        if second == 12:
            server.reload("[display A]\nbackground = #123\n" + config)
    assert came == [(4, "every 10s from 4s"), (10, "every 10s"), (14, "every 10s from 4s"), (20, "every 10s"), (24, "every 10s from 4s")]
    server.skip(3600)
    assert watcher.news() == ["every 10s", "every 10s from 4s"], "once each, after a pause"


def test_the_real_clock_rings_and_wakes_nothing_meanwhile(start):
    later = time.strftime("%H:%M:%S", time.gmtime(time.time() + 3600))
    server = start(config=f"[on time {later}]\n[on idle 1h]\n[on every 1h]\n[on health]\n[on input * connected]\n", env={"TZ": "UTC0"})
    watcher = Watcher(server)
    wait_asleep(server)
    server.reload("".join(f"[on time {time.strftime('%H:%M:%S', time.gmtime(time.time() + ahead))}]\n" for ahead in range(60)))
    watcher.client.until(lambda: any(event[0] == "time" and event[3:] == ("", 0) for event in watcher.watcher.got("event")))
