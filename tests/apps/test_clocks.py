"""What a clock of three digits sends to a panel of 800x480, from toolkits that declare far more. With -s, the figures are printed."""
import pytest
from stock import PROGRAMS, wait_color
from support.server import BLUE, BUILD, eventually

PAGE = (PROGRAMS / "clock.html").as_uri()


@pytest.mark.parametrize("name", ["qtquick", "cog", "firefox"])
def test_a_clock_sends_only_its_digits(start, tmp_path, name):
    command = {"qtquick": ["/usr/lib/qt6/bin/qml", "-platform", "wayland", PROGRAMS / "clock.qml"], "cog": ["cog", "--platform=wl", PAGE],
               "firefox": ["unshare", "-rn", "firefox-esr", "--kiosk", "--profile", tmp_path, PAGE]}[name]
    server = start("--", *command, backend=str(BUILD / "bench/one_page.so"), size="800x480", env={"WEBKIT_DISABLE_SANDBOX_THIS_IS_DANGEROUS": "1"})
    wait_color(server, (5, 5), BLUE)

    def after(frames):
        wanted = server.dump()["displays"][0]["frames"] + frames
        return eventually(lambda: (now := server.dump()["displays"][0])["frames"] >= wanted and now, "the clock's frames")

    def sent_for_a_frame():
        first, last = after(2), after(10)
        return (last["sent_pixels"] - first["sent_pixels"]) // (last["frames"] - first["frames"])

    after(20)  # a browser's window is still settling at first
    sent = sent_for_a_frame()
    server.reload("[lamina]\ndisable = compare\n")
    declared = sent_for_a_frame()
    print(f"{name}: {sent} pixels a frame, and {declared} without comparing")
    assert 0 < sent <= 12000 and declared > 100000
