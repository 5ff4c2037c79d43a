"""A Wayland client that is driven by the protocols' XML, and checks nothing: it can misbehave at will."""
import array
import collections
import functools
import os
import pathlib
import select
import socket
import struct
import subprocess
import time
import xml.etree.ElementTree as ElementTree

ROOT = pathlib.Path(__file__).resolve().parents[2]
PATIENCE = int(os.environ.get("LAMINA_TEST_PATIENCE", 30))
Message = collections.namedtuple("Message", "name opcode args destroys")


class ProtocolError(Exception):
    def __init__(self, interface, code, message):
        super().__init__(f"{interface}: {code}: {message}")
        self.interface, self.code, self.message = interface, code, message


@functools.cache
def interfaces():
    def folder(package):
        return pathlib.Path(subprocess.check_output(["pkg-config", "--variable=pkgdatadir", package], text=True).strip())

    standard = [p for p in folder("wayland-protocols").rglob("*.xml") if not p.name.startswith("xdg-shell-unstable")]
    found = {}
    for path in [folder("wayland-scanner") / "wayland.xml", *standard, *(ROOT / "protocol/xml").glob("*.xml")]:
        for interface in ElementTree.parse(path).iter("interface"):
            found[interface.get("name")] = {
                kind: [Message(m.get("name"), opcode, [(a.get("type"), a.get("interface")) for a in m.findall("arg")],
                               m.get("type") == "destructor") for opcode, m in enumerate(interface.findall(kind))]
                for kind in ("request", "event")}
    return found


def pack_bytes(data):
    return struct.pack("I", len(data)) + data + bytes(-len(data) % 4)


class Proxy:
    """Requests are methods, and return the object that they create. Events gather in `events`."""

    def __init__(self, connection, interface, number):
        self.connection, self.interface, self.number = connection, interface, number
        self.events, self.handlers = [], {}
        connection.objects[number] = self

    def __getattr__(self, name):
        for request in interfaces()[self.interface]["request"]:
            if request.name == name:
                return functools.partial(self.send, request)
        raise AttributeError(name)

    def send(self, request, *values):
        values, body, fds, created = list(values), b"", [], None
        for kind, interface in request.args:
            if kind == "new_id":
                if not interface:
                    interface = values.pop(0)
                    body += pack_bytes(interface.encode() + b"\0") + struct.pack("I", values.pop(0))
                created = Proxy(self.connection, interface, self.connection.new_number())
                body += struct.pack("I", created.number)
                continue
            value = values.pop(0)
            if kind == "fd":
                fds.append(value)
            elif value is None or kind == "object":
                body += struct.pack("I", value.number if value else 0)
            elif kind == "array":
                body += pack_bytes(value)
            elif kind == "string":
                body += pack_bytes((value if isinstance(value, bytes) else value.encode()) + b"\0")
            else:
                body += struct.pack("I", int(value * 256 if kind == "fixed" else value) & 0xFFFFFFFF)
        assert not values, f"too many arguments for {request.name}"
        self.connection.queue(struct.pack("II", self.number, (len(body) + 8) << 16 | request.opcode) + body, fds)
        return created

    def got(self, name):
        """The arguments of each such event so far."""
        return [args for event, args in self.events if event == name]

    def wait(self, name, count=1):
        """Waits until `count` such events have come in all, and returns the arguments of the last."""
        self.connection.until(lambda: len(self.got(name)) >= count)
        return self.got(name)[-1]


class Connection:
    def __init__(self, path):
        """`path` may also be a socket that is connected already."""
        self.socket = path if isinstance(path, socket.socket) else socket.socket(socket.AF_UNIX)
        if self.socket is not path:
            self.socket.connect(str(path))
        self.objects, self.free, self.last = {}, [], 1
        self.outgoing, self.incoming, self.fds = bytearray(), bytearray(), []
        self.display = Proxy(self, "wl_display", 1)
        self.registry = self.display.get_registry()
        self.roundtrip()

    def new_number(self):
        if self.free:
            return self.free.pop()
        self.last += 1
        return self.last

    def globals(self):
        return [name for _, name, _ in self.registry.got("global")]

    def bind(self, interface, version=None, index=0):
        number, _, offered = [g for g in self.registry.got("global") if g[1] == interface][index]
        return self.registry.bind(number, interface, version or offered)

    def queue(self, data, fds):
        self.outgoing += data
        if fds or len(self.outgoing) > 2048:
            self.flush(fds)

    def flush(self, fds=()):
        data, self.outgoing = bytes(self.outgoing), bytearray()
        try:
            if data:
                sent = self.socket.sendmsg([data], [(socket.SOL_SOCKET, socket.SCM_RIGHTS, array.array("i", fds))] if fds else [])
                self.socket.sendall(data[sent:])
        except (BrokenPipeError, ConnectionResetError):
            self.until(lambda: False)

    def read(self):
        data, fds, _, _ = socket.recv_fds(self.socket, 65536, 64)
        if not data:
            raise ConnectionResetError("the server closed the connection")
        self.incoming += data
        self.fds += fds
        while len(self.incoming) >= 8:
            number, opcode, size = struct.unpack_from("IHH", self.incoming)
            if len(self.incoming) < size:
                break
            body = bytes(self.incoming[8:size])
            del self.incoming[:size]
            self.deliver(self.objects[number], opcode, body)

    def deliver(self, proxy, opcode, body):
        event, values, at = interfaces()[proxy.interface]["event"][opcode], [], 0
        for kind, interface in event.args:
            if kind == "fd":
                values.append(self.fds.pop(0))
                continue
            (value,) = struct.unpack_from("i" if kind in ("int", "fixed") else "I", body, at)
            at += 4
            if kind in ("string", "array"):
                data, at = body[at:at + value], at + (value + 3 & ~3)
                value = data[:-1].decode(errors="replace") if kind == "string" else list(array.array("I", data + bytes(-len(data) % 4)))
            elif kind == "new_id":
                value = Proxy(self, interface, value)
            elif kind == "object":
                value = self.objects.get(value)
            values.append(value / 256 if kind == "fixed" else value)
        if proxy is self.display:
            if event.name == "error":
                raise ProtocolError(values[0].interface, *values[1:])
            self.free.append(values[0])
            return
        proxy.events.append((event.name, tuple(values)))
        if event.name in proxy.handlers:
            proxy.handlers[event.name](*values)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        self.flush()
        while not condition():
            if not select.select([self.socket], [], [], max(deadline - time.monotonic(), 0))[0]:
                raise TimeoutError("the server did not send what was awaited")
            self.read()
            self.flush()

    def roundtrip(self):
        self.display.sync().wait("done")

    def close(self):
        self.socket.close()
        while self.fds:
            os.close(self.fds.pop())
