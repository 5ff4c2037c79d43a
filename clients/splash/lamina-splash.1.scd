lamina-splash(1)

# NAME

lamina-splash - show a boot picture or animation until the first app has drawn

# SYNOPSIS

*lamina-splash* [_option_...] _file_

# DESCRIPTION

_file_ is a PNG, a JPEG, an Android 565rle (initlogo.rle) or a bootanimation.zip
with PNG or JPEG frames. It is shown centred and above all apps on the Lamina server, and
shrunk if it is too large. The program exits once another app has drawn and the
animation's parts of type c have played.

# OPTIONS

*--size* _width_*x*_height_
	The size of a 565rle. The default is the display's.

*--background* _#RRGGBB_
	The colour around and behind a still picture. The default is black.

*--direct*
	Draw the picture, or the first frame, on the display itself, before any
	server runs. On fbdev the program then exits and the picture stays. On DRM
	the picture lasts only while the process lives, so *--stay* is implied.

*--backend* _name_
	With *--direct*: fbdev (the default), drm, or the path of a display module.

*--device* _path_
	With *--direct*: the framebuffer or the DRM card.

*--rotate* _degrees_
	With *--direct*: turn the picture clockwise by 0, 90, 180 or 270.

*--stay*
	With *--direct*: give up DRM master, wait for the server, and go on there.

*--convert* _output_
	Write the picture as 565rle, with - to standard output, and exit.

*--render* _width_*x*_height_
	Write the picture, fitted to that size, to standard output as rows of XRGB8888,
	and exit. The server does this for *out-of-order*.

*--check*
	Decode all of the file, name the first fault, and exit.

*--help*, *--version*
	Print that, and exit.

# ENVIRONMENT

*WAYLAND_DISPLAY*, *XDG_RUNTIME_DIR*
	The server's socket. The default name is wayland-0.

# EXIT STATUS

0 for success, 2 for wrong usage, else 1.

# SEE ALSO

*lamina*(1), *laminactl*(1)
