"""A red window that locks the pointer, and turns green once the mouse has gone 2,000 pixels to the right."""
import ctypes
import struct

sdl = ctypes.CDLL("libSDL2-2.0.so.0")
for function in (sdl.SDL_CreateWindow, sdl.SDL_GetWindowSurface):
    function.restype = ctypes.c_void_p
INIT_VIDEO, RESIZABLE, MOTION = 0x20, 0x20, 0x400
assert sdl.SDL_Init(INIT_VIDEO) == 0
window = ctypes.c_void_p(sdl.SDL_CreateWindow(b"game", 0, 0, 100, 100, RESIZABLE))
assert sdl.SDL_SetRelativeMouseMode(1) == 0
event, way = ctypes.create_string_buffer(64), 0
while sdl.SDL_WaitEvent(event):
    kind, distance = struct.unpack_from("I24xi", event.raw)
    way += distance * (kind == MOTION)
    sdl.SDL_FillRect(ctypes.c_void_p(sdl.SDL_GetWindowSurface(window)), None, 0xFF00FF00 if way >= 2000 else 0xFFFF0000)
    sdl.SDL_UpdateWindowSurface(window)
