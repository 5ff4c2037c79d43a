lamina(1)

# NAME

lamina - a small Wayland display server for kiosks, embedded Linux and screenshots

# SYNOPSIS

*lamina* [_option_...] [*--* _command_ _argument_...]

# DESCRIPTION

Lamina composites without a GPU onto DRM, fbdev or memory. A window fills the display, and the newest is
on top. With a _command_, Lamina lives as long as it does. Options win over the file of *lamina.ini*(5).

# OPTIONS

*--backend* auto|drm|fbdev|headless|_path.so_
	auto drives every DRM card and the framebuffers beside them, and is never headless.

*--device* _path_
	Drive only this DRM card or framebuffer.

*--size* _W_x_H_[@_Hz_]
	The panel's own size, before any rotation. Headless is 1280x720 by default.

*--format* _name_
	The display's pixel format, such as XRGB8888, XBGR8888, RGB888, BGR888, RGB565 or BGR565.

*--rotate* 0|90|180|270
	Turn the picture clockwise. Clients, input and screenshots are all upright.

*--scale* _factor_
	How many pixels make one logical pixel, such as 2 or 1.5.

*--dither*
	Dither on a panel of 16 bits.

*--socket* _name_
	Use this in place of the first free wayland-N. The admin socket is _name_.admin.

*--config* _file_
	Read this configuration. Without it, a headless server with a _command_ reads none.

*--check-config*
	Read the configuration, report, and exit. Warnings go to standard error, and leave the file valid. Run it as the
	server's user: as root, it names each section that would run as root.

*--restart*
	Start _command_ again whenever it ends, hangs, or leaves its display empty.

*--kiosk*
	As *--restart*, for the public: only typing reaches _command_, as with *shortcuts* = no, and the admin socket refuses it.

*--x11*
	_command_ is an X11 program. It gets an Xwayland and a matchbox-window-manager of its own, which end with it.

*--no-fullscreen*
	The windows of _command_ are maximised instead, and so keep their header bars.

*--log-level* error|warning|info|debug
	The default is info, or warning with *--screenshot*.

*--disable* _list_
	Switch off optimisations: damage, occlusion, opacity, flatten, kernels, threads, planes, compare, avx2, ssse3, or all.

*--screenshot* _file_
	Run _command_ headless, wait until it has drawn and the picture is still, write a PNG (- for standard
	output), end all that was started, and exit. It fails if the app has crashed or hangs.

*--settle* _time_
	How long the picture must be still: 300ms. One that keeps changing is taken 3s after that, with a remark.
	This time and the next count only as far as the apps get a processor, and not while a window owes an answer.

*--delay* _time_
	How long to wait, at least, after the first drawing.

*--timeout* _time_
	When to give up, counted from the start: 30s. Once the app has drawn, the two times above are added.

*--mask* _X,Y,W,H_
	A part that need not be still. It may be given 64 times.

*--help*, *--version*

# SIGNALS

SIGHUP reloads the configuration; a bad file changes nothing. SIGTERM and SIGINT end Lamina and all that it
started.

# ENVIRONMENT

The sockets are made in XDG_RUNTIME_DIR. Without it, a private folder is made in /tmp and removed at exit.
NOTIFY_SOCKET, WATCHDOG_USEC and STATE_DIRECTORY are honoured as systemd sets them.

With LAMINA_CONFINE=yes, as in the service, each app gets a home in STATE_DIRECTORY/app-homes, and bubblewrap confines those
that are not trusted. Otherwise those get LAMINA_UNTRUSTED=1, which leads their laminactl to the apps' socket.

# EXIT STATUS

0 for success, 2 for wrong usage, the command's own where it ends the run (128 and the number for a signal),
else 1.

# SEE ALSO

*laminactl*(1), *lamina.ini*(5), *lamina-splash*(1)
