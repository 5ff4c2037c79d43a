"""Still means that the app has finished."""
import io
import subprocess
import sys

import pytest
from PIL import Image
from support.client import ACTIVATED
from support.processes import PINNED, busy_loop
from support.server import BLUE, GREEN, LAMINA, LAMINACTL, RED, argb, base_environment, colors, scripted_app
from support.wire import PATIENCE

WAIT = ["--config", "/dev/null", "--backend", "headless", "--", "sh", "-c", f'"$@" & {LAMINACTL} wait test --still 300ms $MASK && {LAMINACTL} screenshot -', "sh"]
BOTH_WAYS = pytest.mark.parametrize("how", [["--screenshot", "-", "--"], WAIT], ids=["--screenshot", "laminactl wait"])
SERVE = "\nwhile True: c.roundtrip(); time.sleep(0.005)"
SPINNER = "w = c.window(0xffff0000)\nfor n in range(10**6): w.draw(lambda x, y: 0xff000000 | n % 256 if x < 2 else 0xff00ff00 if n > 9 else 0xffff0000 + n)"


@pytest.fixture
def shoot(tmp_path):
    def run(*arguments, prefix=(), status=0, **env):
        done = subprocess.run([*prefix, LAMINA, "--size", "8x8", *arguments], env=base_environment(tmp_path) | env, capture_output=True, timeout=2 * PATIENCE)
        assert done.returncode == status, done.stderr
        return done.stdout and colors(Image.open(io.BytesIO(done.stdout))), done.stderr.decode()

    return run


def test_a_window_is_active_from_its_first_configure_unless_it_takes_no_input(start):
    client = start(config="[app deaf]\ninput = no\n").client()
    assert ACTIVATED not in client.window(app_id="deaf").states
    window = client.window()
    assert ACTIVATED in window.states
    window.draw(argb(RED))
    client.until(lambda: len(window.role.got("configure")) == 2)
    first, second = window.role.got("configure")
    assert first == second, "nothing is new when it shows"


def work_for(seconds):
    child = "i=0; while [ $i -lt 3000 ]; do i=$((i+1)); done"
    programs = [f"import time\nwhile time.process_time() < {seconds}: pass", f"import os\nwhile sum(os.times()[:4]) < {seconds}: os.system({child!r})"]
    return pytest.mark.parametrize("work", programs, ids=["alone", "in brief children"])


@BOTH_WAYS
@work_for(0.15)
def test_time_without_a_processor_does_not_count(shoot, how, work):
    """It answers all along, while a child, or a row of them, does 0.15 s of work with a fifth of a core."""
    start = f"import subprocess; child = subprocess.Popen([sys.executable, '-Sc', {work!r}])"
    app = scripted_app(f"w = c.window(0xffff0000); {start}\nwhile child.poll() is None: c.roundtrip(); time.sleep(0.02)\nw.draw(0xff00ff00){SERVE}")
    with busy_loop(), busy_loop(), busy_loop(), busy_loop():
        assert shoot(*how, *app, prefix=PINNED)[0] == {GREEN: 64}


@pytest.mark.parametrize("rival", ["while :; do :; done", "while :; do /bin/true; done"])
def test_an_app_that_is_always_busy_comes_to_rest(shoot, rival):
    picture, log = shoot("--screenshot", "-", "sh", "-c", f'{rival} & exec "$@"', "sh", *scripted_app(f"c.window(0xffff0000){SERVE}"))
    assert picture == {RED: 64} and "never came to rest" not in log


@work_for(0.6)
def test_a_program_in_a_terminal_is_awaited_while_it_works(shoot, work):
    program = f"{work}\nimport time; print('\\033[48;2;0;255;0m\\033[2J', end='', flush=True); time.sleep(600)"
    assert GREEN in shoot("--size", "320x200", "--screenshot", "-", "foot", sys.executable, "-Sc", program)[0]


@BOTH_WAYS
def test_an_app_that_is_stuck_is_awaited(shoot, how):
    app = scripted_app(f"c.keyboard; w = c.window(0xffff0000); time.sleep(1); c.roundtrip(); c.roundtrip(); time.sleep(0.1); w.draw(0xff00ff00){SERVE}")
    assert shoot(*how, *app)[0] == {GREEN: 64}


def test_an_app_that_stays_stuck_is_a_failure(shoot):
    app = scripted_app("c.keyboard; c.window(0xffff0000); time.sleep(600)")
    picture, log = shoot("--timeout", "5s", "--screenshot", "-", *app, status=1)
    assert not picture and "gave up after 5 s: 'test' does not answer a ping" in log


def test_a_program_without_input_may_draw_and_sleep(shoot):
    picture, log = shoot("--screenshot", "-", *scripted_app("c.window(0xffff0000); time.sleep(600)"))
    assert picture == {RED: 64} and "'test' does not answer" in log


def test_an_unanswered_configure_holds_up_the_wait(server):
    app = server.spawn(*scripted_app(f"""c.keyboard; w = c.window(0xffff0000); w.xdg.handlers.clear(); print(flush=True)
while not os.path.exists('go'): c.roundtrip(); time.sleep(0.005)
w.xdg.ack_configure(w.xdg.got('configure')[-1][0]); w.draw(0xff0000ff){SERVE}"""), stdout=subprocess.PIPE)
    app.stdout.readline()
    server.ctl("resize", "30x20")
    assert b"'test' does not answer a configure" in server.ctl("wait", "--still", "50ms", "--timeout", "1s", status=1).stderr
    (server.folder / "go").touch()
    server.ctl("wait")
    assert colors(server.screenshot()) == {BLUE: 600}


def test_an_app_that_is_always_slow_to_answer_comes_to_rest(shoot):
    picture, log = shoot("--screenshot", "-", *scripted_app("c.keyboard; c.window(0xffff0000)\nwhile True: c.roundtrip(); c.flush(); time.sleep(0.5)"))
    assert picture == {RED: 64} and "never came to rest" not in log


@BOTH_WAYS
def test_a_mask_leaves_out_a_spinner_though_all_is_declared_damaged(shoot, how):
    masks = ["--mask", "0,0,2,4", "--mask=0,4,2,99"]
    picture, log = shoot(*(masks if how is not WAIT else []), *how, *scripted_app(SPINNER), MASK=" ".join(masks))
    assert picture[GREEN] == 48 and "warning" not in log


def test_a_wait_that_fails_says_where_the_picture_changes(start):
    server = start("--", *scripted_app(SPINNER), size="8x8")
    server.wait_picture(lambda picture: GREEN in colors(picture))
    assert b"it last changed within 1,0,1,8" in server.ctl("wait", "--mask", "0,0,1,8", "--timeout", "500ms", status=1).stderr


def test_a_picture_of_one_colour_earns_a_remark(shoot, server):
    assert "the whole picture is #ff0000" in shoot("--screenshot", "-", *scripted_app(f"c.window(0xffff0000){SERVE}"))[1]
    window = server.client().window(argb(BLUE))
    assert b"the whole picture is #0000ff" in server.ctl("screenshot", "a.png").stderr
    window.draw(lambda x, y: argb(RED if (x, y) == (199, 119) else BLUE))
    assert not server.ctl("screenshot", "a.png").stderr
