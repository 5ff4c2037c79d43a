"""Input devices that the kernel makes for us."""
import contextlib
import fcntl
import os
import struct

SYN, KEY, REL, ABS, LED = 0, 1, 2, 3, 0x11
BTN_LEFT, BTN_RIGHT, BTN_PEN, BTN_TOUCH, BTN_STYLUS = 0x110, 0x111, 0x140, 0x14A, 0x14B
REL_X, REL_Y, REL_HWHEEL, REL_WHEEL = 0, 1, 6, 8
ABS_X, ABS_Y, ABS_PRESSURE, MT_SLOT, MT_X, MT_Y, MT_ID = 0, 1, 0x18, 0x2F, 0x35, 0x36, 0x39
SET_BIT = {KEY: 0x40045565, REL: 0x40045566, ABS: 0x40045567, LED: 0x40045569}
SET_EVBIT, SET_PROPBIT, DEV_SETUP, ABS_SETUP, DEV_CREATE = 0x40045564, 0x4004556E, 0x405C5503, 0x401C5504, 0x5501
PROP_DIRECT, SYN_MT_REPORT, RANGE = 1, 2, 16384


class Device:
    def __init__(self, name, codes, maxima=None, resolution=0):
        self.name, self.fd = name, os.open("/dev/uinput", os.O_RDWR | os.O_NONBLOCK)
        for kind, numbers in {**codes, **({ABS: maxima} if maxima else {})}.items():
            fcntl.ioctl(self.fd, SET_EVBIT, kind)
            for number in numbers:
                fcntl.ioctl(self.fd, SET_BIT[kind], number)
        for axis, maximum in (maxima or {}).items():
            fcntl.ioctl(self.fd, ABS_SETUP, struct.pack("H6i", axis, 0, 0, maximum, 0, 0, resolution))
            fcntl.ioctl(self.fd, SET_PROPBIT, PROP_DIRECT)
        fcntl.ioctl(self.fd, DEV_SETUP, struct.pack("4H80sI", 6, 1, 1, 1, name.encode(), 0))
        fcntl.ioctl(self.fd, DEV_CREATE)

    def send(self, *events):
        os.write(self.fd, b"".join(struct.pack("llHHi", 0, 0, *event) for event in (*events, (SYN, 0, 0))))

    def close(self):
        if self.fd is not None:
            os.close(self.fd)
        self.fd = None


class Mouse(Device):
    def __init__(self, name="Test mouse"):
        super().__init__(name, {KEY: [BTN_LEFT, BTN_RIGHT], REL: [REL_X, REL_Y, REL_HWHEEL, REL_WHEEL]})

    def move(self, x, y):
        self.send((REL, REL_X, x), (REL, REL_Y, y))

    def click(self):
        self.send((KEY, BTN_LEFT, 1))
        self.send((KEY, BTN_LEFT, 0))


class Touchscreen(Device):
    """Places are fractions of the sensor."""

    def __init__(self, name="Test touchscreen"):
        axes = dict.fromkeys((ABS_X, ABS_Y, MT_X, MT_Y), RANGE - 1)
        super().__init__(name, {KEY: [BTN_TOUCH]}, {**axes, MT_SLOT: 15, MT_ID: 65535})

    def down(self, x, y, slot=0):
        self.send((ABS, MT_SLOT, slot), (ABS, MT_ID, slot), (ABS, MT_X, round(x * RANGE)), (ABS, MT_Y, round(y * RANGE)))

    move = down

    def up(self, slot=0):
        self.send((ABS, MT_SLOT, slot), (ABS, MT_ID, -1))

    def tap(self, x, y):
        self.down(x, y)
        self.up()


class SlotlessPanel(Device):
    """As Goodix's own driver: each report lists all fingers, and there is no ABS_X."""

    def __init__(self, name="Test panel without slots", has_ids=True):
        self.has_ids = has_ids
        super().__init__(name, {KEY: [BTN_TOUCH]}, {MT_X: RANGE - 1, MT_Y: RANGE - 1, **({MT_ID: 255} if has_ids else {})})

    def touch(self, **fingers):
        events = [(KEY, BTN_TOUCH, int(bool(fingers)))]
        for name, (x, y) in fingers.items():
            events += [(ABS, MT_X, round(x * RANGE)), (ABS, MT_Y, round(y * RANGE)), *[(ABS, MT_ID, ord(name))] * self.has_ids, (SYN, SYN_MT_REPORT, 0)]
        self.send(*events, *[(SYN, SYN_MT_REPORT, 0)] * (not fingers))


class ResistivePanel(Device):
    """As ads7846: one finger, and no slots."""

    def __init__(self, name="Test resistive panel"):
        super().__init__(name, {KEY: [BTN_TOUCH]}, {ABS_X: RANGE - 1, ABS_Y: RANGE - 1, ABS_PRESSURE: 255})

    def down(self, x, y):
        self.send((KEY, BTN_TOUCH, 1), (ABS, ABS_X, round(x * RANGE)), (ABS, ABS_Y, round(y * RANGE)), (ABS, ABS_PRESSURE, 200))

    def tap(self, x, y):
        self.down(x, y)
        self.send((KEY, BTN_TOUCH, 0), (ABS, ABS_PRESSURE, 0))


class Pen(Device):
    def __init__(self, name="Test pen"):
        super().__init__(name, {KEY: [BTN_PEN, BTN_TOUCH, BTN_STYLUS]}, dict.fromkeys((ABS_X, ABS_Y), RANGE - 1), resolution=80)

    def hover(self, x, y, *more):
        self.send((ABS, ABS_X, round(x * RANGE)), (ABS, ABS_Y, round(y * RANGE)), (KEY, BTN_PEN, 1), *more)


class Keyboard(Device):
    def __init__(self, name="Test keyboard"):
        super().__init__(name, {KEY: range(1, 89), LED: range(3)})
        self.lit = set()

    def press(self, code):
        self.send((KEY, code, 1))
        self.send((KEY, code, 0))

    def leds(self):
        with contextlib.suppress(BlockingIOError):
            for _, _, kind, code, value in struct.iter_unpack("llHHi", os.read(self.fd, 2400)):
                if kind == LED:
                    (self.lit.add if value else self.lit.discard)(code)
        return self.lit
