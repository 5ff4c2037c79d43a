laminactl(1)

# NAME

laminactl - read the screen of a running Lamina, give it input, and change its layers

# SYNOPSIS

*laminactl* [*--socket* _name_] [*--display* _name_] [*--timeout* _time_] _command_

# DESCRIPTION

laminactl uses the admin socket, so it must run as the server's user or as root. It finds the server by
*--socket*, by WAYLAND_DISPLAY, or by itself if only one runs. Coordinates are pixels of the upright picture of
the first display, or of the one that *--display* names. It gives up after *--timeout*: 30s, or with 0 never.

# COMMANDS

*screenshot* _file_ [*--region* _X,Y,W,H_] [*--panel*] [*--raw*]
	Write a PNG of the displayed buffer; - is standard output. *--panel* gives it as the panel holds it. *--raw*
	writes the width, the height and 1 as 32-bit words, and then rows of RGBA, as Android's screencap does.

*screenshot* [_file_] *--compare* _golden.png_ [*--tolerance* _N_] [*--diff* _file_]
	Exit with 1 if a channel of any pixel differs by more than _N_. *--diff* shows those pixels in red.
	With *--region*, the golden picture may be of that part or of the whole.

*status* [*--json*]
	List the displays, inputs and apps, and what is amiss. The JSON has _health_ (ok, degraded or dark), _displays_,
	_inputs_, _apps_ and _troubles_. A display's _state_ is lit, starting, blanked, off, away (another terminal is on
	screen), unplugged or failed. An app's is running, ending, waiting, ended or stopped. A _brightness_ or _last_status_
	of -1 means that there is none. Later versions only add members and states.

*dump* [*--json*]
	List the displays, the layers from the top down with their visible regions, and every buffer. Later
	versions only add members to the JSON.

*latency* _layer_ [*--json*]
	When each of its last 128 frames was queued, latched and presented, in nanoseconds of CLOCK_MONOTONIC.

*wait* [_layer_] [*--still* _time_]
	Wait until the layer is on screen, or without one until the picture has been still for 300ms.

*tap* _X_ _Y_ [*--hold* _time_]++
*swipe* _X1_ _Y1_ _X2_ _Y2_ [*--duration* _time_]
	Touch the screen.

*move* _X_ _Y_++
*click* [_X_ _Y_] [*--button* left|middle|right]++
*scroll* _down_ [_right_]
	Use the mouse. Moving it shows the cursor.

*key* _name_...
	Press keys by their XKB names, such as Return, F5 or ctrl+shift+t.

*type* _text_
	Type any UTF-8. Both wait for an app that is slow to read.

*layer* _layer_ _option_...
	Change a layer of any client, in one frame. A window's layer is named by its app id, and its dialogs
	follow it. For a window or a bar this lasts, over a restart of its app too, until a reload changes the
	configuration. The options are
	*--z* _N_, *--alpha* _A_, *--position* _X,Y_, *--size* _WxH_, *--crop* _X,Y,W,H_, *--parent* _layer_,
	*--transform* 0|90|180|270|flipped|flipped-90|flipped-180|flipped-270, *--hide*, *--show* and *--input* yes|no.
	These count logical pixels. A size of 0x0 undoes *--size* or *--crop*.

*raise* _window_
	Bring a window before the others of its Z, and give it the keys. _window_ is an app id, or else a title, and may have
	\* and ?.

*app* _name_ start|stop|restart
	Returns once the app's new run has begun, or none of its processes is left; *status* tells whether the run lasts. One
	that is stopped, even an essential one, stays so until it is started or a reload changes the configuration.

*screen* on|off
	Input does not wake a screen that is switched off, and reaches no app.

*brightness* _percent_
	Set every display's backlight, or that of the one named. On many panels 0 is dark.

*rotate* 0|90|180|270
	Holds until the configuration is reloaded.

*calibrate*
	Show five targets to touch, and store the calibration of that device. Without *--display* they show where
	touches go by default.

*run* _command_ _argument_...
	Start a program on the admin socket, such as grim, wtype, wf-recorder, wlr-randr or wayvnc.

# EXIT STATUS

0 for success, 2 for wrong usage, else 1. *status* gives 3 if there is a picture but something is amiss, and 4 if
there is none.

# SEE ALSO

*lamina*(1)
