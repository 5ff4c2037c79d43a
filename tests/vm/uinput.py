"""Input devices that the kernel makes for us, and that reach Lamina through udev and libinput."""
import fcntl
import os
import struct

SYN, KEY, REL, ABS = 0, 1, 2, 3
BTN_LEFT, BTN_RIGHT, BTN_TOUCH = 0x110, 0x111, 0x14A
REL_X, REL_Y, REL_HWHEEL, REL_WHEEL = 0, 1, 6, 8
ABS_X, ABS_Y, MT_SLOT, MT_X, MT_Y, MT_ID = 0, 1, 0x2F, 0x35, 0x36, 0x39
SET_BIT = {KEY: 0x40045565, REL: 0x40045566, ABS: 0x40045567}
SET_EVBIT, SET_PROPBIT, DEV_SETUP, ABS_SETUP, DEV_CREATE = 0x40045564, 0x4004556E, 0x405C5503, 0x401C5504, 0x5501
PROP_DIRECT, RANGE = 1, 16384


class Device:
    def __init__(self, name, codes, maxima=None):
        self.name, self.fd = name, os.open("/dev/uinput", os.O_WRONLY)
        for kind, numbers in {**codes, **({ABS: maxima} if maxima else {})}.items():
            fcntl.ioctl(self.fd, SET_EVBIT, kind)
            for number in numbers:
                fcntl.ioctl(self.fd, SET_BIT[kind], number)
        for axis, maximum in (maxima or {}).items():
            fcntl.ioctl(self.fd, ABS_SETUP, struct.pack("H6i", axis, 0, 0, maximum, 0, 0, 0))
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
        super().__init__(name, {KEY: [BTN_TOUCH]}, {**axes, MT_SLOT: 9, MT_ID: 65535})

    def down(self, x, y, slot=0):
        self.send((ABS, MT_SLOT, slot), (ABS, MT_ID, slot), (ABS, MT_X, round(x * RANGE)), (ABS, MT_Y, round(y * RANGE)))

    move = down

    def up(self, slot=0):
        self.send((ABS, MT_SLOT, slot), (ABS, MT_ID, -1))

    def tap(self, x, y):
        self.down(x, y)
        self.up()
