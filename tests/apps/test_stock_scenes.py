"""The recipes of docs/scenes.md with the stock programs that they name. Only the paths and the times are others."""
import json
import shlex

from PIL import Image
from stock import BROWSER, KEYBOARD, is_on, toolkit, wait_color, wait_film
from support.processes import is_alive, started
from support.scenes import Watcher, recipe, state_of
from support.server import BLUE, RED, bounds, colors, eventually, near

GTK = shlex.join(toolkit("gtk3"))


def test_the_attract_loop_with_mpv(start, film):
    config = recipe("An attract loop").replace("my-shop", GTK).replace("/srv/kiosk/film.mkv", str(film))
    server = start(size="400x300", config=config)
    watcher = Watcher(server)
    wait_color(server, (200, 60), RED)
    server.reload(config.replace("90s", "100ms"))
    wait_film(server, (200, 60)), watcher.wait("app shop ended"), watcher.wait("app shop shown"), wait_film(server, (200, 60))

    def last_frame():
        return json.loads(server.ctl("latency", "mpv", "--json").stdout)["frames"][-1]["number"]

    server.ctl("screen", "off"), eventually(lambda: state_of(server, "attract") == "paused")
    paused_at = last_frame()
    server.ctl("screen", "on"), eventually(lambda: last_frame() > paused_at + 5)
    server.reload(config), server.ctl("tap", 200, 60), watcher.wait("app attract ended"), server.ctl("wait")
    assert server.pixel(200, 60) == RED and not any(map(is_alive, started(server, "attract")))
    server.ctl("tap", 200, 60)
    server.wait_picture(lambda picture: picture.getpixel((200, 60)) != RED)


def test_the_emergency_message_with_swaybg(start, tmp_path):
    Image.new("RGB", (600, 400), (255, 0, 255)).save(tmp_path / "emergency.png")
    server = start(size="600x400", config=f"[display A]\n[display B]\n[app shop]\ncommand = {GTK}\n{KEYBOARD}"
                                          + recipe("An emergency message").replace("/srv/kiosk", str(tmp_path)))
    wait_color(server, (300, 60), RED), server.ctl("tap", 300, 330), server.ctl("wait", "keyboard"), server.ctl("screen", "off")
    server.ctl("app", "emergency", "start")
    for display in "AB":
        server.wait_picture(lambda picture: set(colors(picture)) == {(255, 0, 255)}, "--display", display)
    assert is_on(server)
    server.ctl("app", "emergency", "stop")
    assert not is_on(server) and server.pixel(300, 60) == RED


def test_signage_with_mpv_and_chromium(start, film, tmp_path):
    (tmp_path / "page.html").write_text('<body style="background: #0000ff">')
    config = recipe("Signage in three zones").replace("/srv/kiosk/film.mkv", f"--panscan=1 {film}").replace("/srv/kiosk", str(tmp_path))
    config = config.replace("chromium --kiosk --no-first-run", shlex.join(BROWSER)).replace("my-ticker", "swaybg --color '#ff0000'")
    server = start(size="1800x400", config=config.replace("every 2m from 1m", "scene second").replace("2m", "1h"))

    def shows(film_at, page):
        server.wait_picture(lambda picture: [bounds(picture, BLUE), bounds(picture, RED)] == [page, (0, 360, 1800, 400)]
                            and all(near(picture.getpixel((x, y)), (0, 255, 0), 48) for x in film_at for y in (2, 357)))

    shows((2, 1257), (1260, 0, 1800, 360))
    server.ctl("scene", "second")
    shows((1082, 1797), (0, 0, 1080, 360))
