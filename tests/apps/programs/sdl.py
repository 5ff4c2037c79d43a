"""A red window that a press turns green, and that writes what is typed to the file `typed`."""
import ctypes
import pathlib

sdl = ctypes.CDLL("libSDL2-2.0.so.0")
for function in (sdl.SDL_CreateWindow, sdl.SDL_GetWindowSurface):
    function.restype = ctypes.c_void_p
INIT_VIDEO, RESIZABLE, TEXT_INPUT, BUTTON_DOWN = 0x20, 0x20, 0x303, 0x401
assert sdl.SDL_Init(INIT_VIDEO) == 0
window = ctypes.c_void_p(sdl.SDL_CreateWindow(b"app", 0, 0, 100, 100, RESIZABLE))
event, color, typed = ctypes.create_string_buffer(64), 0xFFFF0000, b""
while sdl.SDL_WaitEvent(event):
    kind = int.from_bytes(event.raw[:4], "little")
    if kind == BUTTON_DOWN:
        color = 0xFF00FF00
    if kind == TEXT_INPUT:
        typed += event.raw[12:44].split(b"\0")[0]
        pathlib.Path("typed").write_bytes(typed)
    sdl.SDL_FillRect(ctypes.c_void_p(sdl.SDL_GetWindowSurface(window)), None, color)
    sdl.SDL_UpdateWindowSurface(window)
