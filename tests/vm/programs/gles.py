"""An SDL program that draws the four quarters of its window with GLES, again and again."""
import ctypes

sdl, gl = ctypes.CDLL("libSDL2-2.0.so.0"), ctypes.CDLL("libGLESv2.so.2")
sdl.SDL_CreateWindow.restype = sdl.SDL_GL_CreateContext.restype = ctypes.c_void_p
gl.glGetString.restype, gl.glClearColor.argtypes = ctypes.c_char_p, [ctypes.c_float] * 4
INIT_VIDEO, OPENGL, RESIZABLE, MAJOR_VERSION, MINOR_VERSION, PROFILE, ES = 0x20, 0x2, 0x20, 17, 18, 21, 4
RENDERER, SCISSOR_TEST, COLOR_BUFFER = 0x1F01, 0xC11, 0x4000
assert sdl.SDL_Init(INIT_VIDEO) == 0
for attribute in (PROFILE, ES), (MAJOR_VERSION, 2), (MINOR_VERSION, 0):
    sdl.SDL_GL_SetAttribute(*attribute)
window = ctypes.c_void_p(sdl.SDL_CreateWindow(b"app", 0, 0, 100, 100, OPENGL | RESIZABLE))
assert sdl.SDL_GL_CreateContext(window)
sdl.SDL_GL_SetSwapInterval(1)
print("RENDERER:", gl.glGetString(RENDERER).decode(), flush=True)
gl.glEnable(SCISSOR_TEST)
event, width, height = ctypes.create_string_buffer(64), ctypes.c_int(), ctypes.c_int()
while True:
    sdl.SDL_WaitEventTimeout(event, 100)
    sdl.SDL_GL_GetDrawableSize(window, ctypes.byref(width), ctypes.byref(height))
    for index, color in enumerate([(0, 0, 1), (1, 1, 1), (1, 0, 0), (0, 1, 0)]):
        gl.glScissor(index % 2 * width.value // 2, index // 2 * height.value // 2, width.value // 2, height.value // 2)
        gl.glClearColor(*color, 1)
        gl.glClear(COLOR_BUFFER)
    sdl.SDL_GL_SwapWindow(window)
