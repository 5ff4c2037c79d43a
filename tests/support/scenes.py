"""What the tests of scenes share."""
import calendar
import re
import time

from .wire import ROOT

HOME_KEY, CTRL, SHIFT, F12, KEY_A = 172, 29, 42, 88, 30
BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"


def utc(text):
    return calendar.timegm(time.strptime(text, "%Y-%m-%d %H:%M"))


def recipe(title):
    """The configuration under that heading of the manual."""
    return re.search(rf"### {title}\n\n```ini\n(.*?)```", (ROOT / "docs/scenes.md").read_text(), re.DOTALL)[1]


def with_couriers(config):
    """For a rig, on which the test plays each app."""
    return "[display A]\n" + re.sub(r"\[app (\w+)\]\ncommand = .*", r"[app \1]\ncommand = {courier \1}", config)


def act(client, *words):
    """Returns why it has failed, or None. Unlike laminactl, its connection stays."""
    reply = client.bind("lamina_actions_v1").act(b"".join(str(word).encode() + b"\0" for word in words))
    client.until(lambda: reply.got("done") or reply.got("failed"))
    return reply.got("failed")[0][0] if reply.got("failed") else None


def state_of(server, name):
    return next(app["state"] for app in server.status()["apps"] if app["name"] == name)


class Watcher:
    def __init__(self, server):
        self.client = server.client(admin=True)
        self.watcher, self.taken = self.client.bind("lamina_watcher_v1"), 0
        self.state = self.news()

    def waiting(self):
        return [" ".join(filter(None, event[:3])) for event in self.watcher.got("event")[self.taken:]]

    def news(self):
        """The headings of the events since the last call. Sections run between the two round trips."""
        self.client.roundtrip(), self.client.roundtrip()
        lines = self.waiting()
        self.taken += len(lines)
        return lines

    def wait(self, line):
        """Takes the events up to that one, and returns its text once its sections have run."""
        self.client.until(lambda: line in self.waiting())
        self.taken += self.waiting().index(line) + 1
        self.client.roundtrip(), self.client.roundtrip()
        return self.watcher.got("event")[self.taken - 1][3]
