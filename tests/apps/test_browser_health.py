"""With the recipe of docs/kiosk.md, the real browser comes back to its page by itself."""
import contextlib
import http.server
import pathlib
import shlex
import subprocess
import threading

import pytest
from stock import BROWSER
from support.server import RED, eventually
from test_kiosk import recipe

# Not a goal for speed: it covers the checks, which are 10 s apart.
LONGEST = 150
ON_LOOPBACK = [word + ", EXCLUDE 127.0.0.1" * word.startswith("--host-resolver-rules") for word in BROWSER]


class Site(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<body style='background: red'>" if self.server.status == 200 else b"Not yet")

    def log_message(self, *arguments):
        pass


@pytest.fixture
def site():
    """Its port refuses connections until `go_up`."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Site, bind_and_activate=False) as server, contextlib.ExitStack() as stack:
        def go_up(status):
            server.status, server.requests = status, 0
            server.server_activate()
            threading.Thread(target=server.serve_forever, daemon=True).start()
            stack.callback(server.shutdown)

        server.server_bind()
        server.go_up = go_up
        yield server


def shows_page(server):
    return server.pixel(400, 240) == RED and server.layer("chromium")


def listening_ports(session):
    pids = subprocess.check_output(["pgrep", "-s", str(session)], text=True).split()
    own = set()
    for pid in pids:
        with contextlib.suppress(OSError):
            own |= {str(link.readlink()) for link in pathlib.Path(f"/proc/{pid}/fd").iterdir()}
    rows = [line.split() for table in pathlib.Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()[1:]]
    return [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in own]


def test_a_site_that_is_late_and_a_renderer_that_is_killed(start, site):
    config = recipe("ini").replace("chromium", shlex.join(ON_LOOPBACK)).replace("file:///srv/kiosk", f"http://127.0.0.1:{site.server_port}")
    server = start(size="800x480", config=config)
    server.wait_log("browser: curl: (7)")
    site.go_up(503)
    eventually(lambda: site.requests)
    site.status = 200
    eventually(lambda: shows_page(server), "the page", LONGEST)
    browser = server.status()["apps"][0]
    check = shlex.split(config.split("check = ")[1].splitlines()[0])
    assert subprocess.run(check, env=server.env | {"LAMINA_APP_PID": str(browser["pid"])}).returncode == 0
    assert browser["restarts"] == 0 and listening_ports(browser["pid"]) == []
    renderers = subprocess.check_output(["pgrep", "-a", "-s", str(browser["pid"]), "-f", "type=renderer"], text=True).splitlines()
    subprocess.run(["kill", "-KILL", *(line.split()[0] for line in renderers if "top-chrome-webui" not in line)], check=True)
    server.wait_picture(lambda picture: picture.getpixel((400, 240)) != RED)
    assert "browser fails its check" in server.wait_health("degraded")["troubles"][0]["text"]
    eventually(lambda: shows_page(server), "the page", LONGEST)
    assert server.status()["apps"][0]["restarts"] == 1
