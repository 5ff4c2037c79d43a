laminactl(1)

# NAME

laminactl - read the screen of a running Lamina, give it input, and change its layers

# SYNOPSIS

*laminactl* [*--socket* _name_] [*--display* _name_] [*--timeout* _time_] _command_

# DESCRIPTION

laminactl uses the admin socket, so it must run as the server's user or as root. An app of the configuration needs
*trusted* = yes for it, but for what *may-blank* and *may-launch* allow. It finds the server by
*--socket*, by WAYLAND_DISPLAY, or by itself if only one runs. Coordinates are pixels of the upright picture of
the first display, or of the one that *--display* names. It gives up after *--timeout*: 30s, or with 0 never.

# COMMANDS

*screenshot* _file_ [*--region* _X,Y,W,H_] [*--panel*] [*--raw*]
	Write a PNG of the displayed buffer; - is standard output. *--panel* gives it as the panel holds it: turned, flipped and with its margins. *--raw*
	writes the width, the height and 1 as 32-bit words, and then rows of RGBA, as Android's screencap does.
	If the display is off, the picture is what the apps have last drawn, and a remark says so.

*screenshot* [_file_] *--compare* _golden.png_ [_option_...]
	Exit with 1 if more than *--max-pixels* _N_ pixels differ in a channel by more than *--tolerance* _N_; both are 0 by
	default. *--mask* _X,Y,W,H_ leaves a part out, and may be given 64 times. *--diff* _file_ shows the differences in red and
	the masks in blue. With *--region*, the golden picture may be of that part or of the whole. *--retry* tries until it
	matches or the time is up. *--update* writes the golden picture if it is missing or does not match. All of these fail if an app
	in the picture has crashed or hangs.

*status* [*--json*]
	List the displays, the GPU, inputs and apps, and what is amiss. The JSON has _health_ (ok, degraded or dark), _displays_,
	_gpus_, _inputs_, _apps_ and _troubles_. The one GPU has a _node_, and says whether it is _offered_ to apps and has its _reader_.
	A display's _state_ is lit, starting, blanked, off, away (another terminal is on
	screen), unplugged or failed. An app's is running, paused, ending, waiting, ended or stopped; _root_, _trusted_ and
	_confined_ say what it may do. A _brightness_ or _last_status_
	of -1 means that there is none. Later versions only add members and states.

*dump* [*--json*]
	List the displays, the layers from the top down with their titles and visible regions, the slots, and every buffer. Of each layer
	it says whether it is on one of the display's planes, or why it is painted. Later versions only add members to the JSON.

*latency* _layer_ [*--json*]
	When each of its last 128 frames was queued, latched and presented, in nanoseconds of CLOCK_MONOTONIC.

*watch* [*--json*]
	Print the present state and then each event, a line each, as [on EVENT] of *lamina.ini*(5) names them. It ends with 0 after *--timeout* if that
	is given, and else with 1 when the server does. Later versions only add events and members.

*wait* [*--still* _time_] [*--mask* _X,Y,W,H_]...
	Wait until the apps have finished: the picture outside the masks has been still for 300ms in which they had a
	processor, and they have answered. It fails if one in the picture has crashed or hangs. With *--socket*, this and the next wait for the server to start, too.

*wait* [_layer_] [*--title* _pattern_] [*--gone*]
	Wait until a layer or window with that name, or of that section, and with that title is on screen and its app answers, or until there is none that is not hidden. The pattern may have \* and
	?, and letter case does not matter in it. With *--still* or *--mask*, then wait as above. Without them, *--gone* also
	succeeds if the server has ended, as it does with its command.

*tap* _X_ _Y_ [*--hold* _time_] [*--double*]++
*swipe* _X1_ _Y1_ _X2_ _Y2_ [*--duration* _time_]++
*pinch* _X_ _Y_ _from_ _to_ [*--duration* _time_]
	Touch the screen. A tap or a click is held for 80ms from when the app has read it. A pinch has a finger on either side of _X_ _Y_,
	at first _from_ pixels apart and at last _to_.

*move* _X_ _Y_++
*click* [_X_ _Y_] [*--button* left|middle|right] [*--hold* _time_] [*--double*]++
*drag* _X1_ _Y1_ _X2_ _Y2_ [*--button* left|middle|right] [*--duration* _time_]++
*scroll* _down_ [_right_]
	Use the mouse. Moving it shows the cursor.

*key* _name_...
	Press keys by their XKB names, such as Return, F5, KP_1, XF86AudioPlay or ctrl+shift+t, with the codes of a US keyboard or a remote. There are also
	OK, Select, Exit, Red, Green, Yellow, Blue, Subtitle and EPG. A symbol that has no key is put on a letter's for a moment.

*type* _text_
	Type any UTF-8. Both wait for an app that is slow to read.

*keydown* _name_...++
*keyup* _name_...
	Hold keys of a US keyboard down over other commands, and let them go.

*layer* _layer_ _option_...
	Change a layer of any client, in one frame. A window's layer is named by its app id, and its dialogs
	follow it. If no layer has the name, or it has named a section before, it means that section. That changes each of its windows and bars, and its liblamina layers as one,
	even before they show. It lasts over restarts of the app, until a reload changes its section. The options are
	*--z* _N_, *--alpha* _A_, *--position* _X,Y_, *--size* _WxH_, *--crop* _X,Y,W,H_, *--parent* _layer_,
	*--transform* 0|90|180|270|flipped|flipped-90|flipped-180|flipped-270, *--hide*, *--show* and *--input* yes|no.
	These count logical pixels. A size of 0x0 undoes *--size* or *--crop*. *--place* _X,Y,W,H_ takes the place of a section's *position* and *size*,
	and may have shares such as 70%; *--place* rule undoes it.

*raise* _name_
	Bring it before the others of its Z, and give it the keys. _name_ is an app id, or else a title, a section, or the name of a
	layer or bar. All but a section may have \* and ?. The layers of a liblamina app rise together. An app on demand is started, and
	will lie there once it draws.

*layer* or *raise* with *--fade* _time_ or *--slide* _time_ [*--edge* left|right|top|bottom]
	Make the change gradual, in up to 10s. laminactl returns as it begins.

*close* [_name_]
	Ask it to close, or else the window that has the keys. A liblamina app cannot be asked, so its connection is ended.

*app* _name_ start|stop|restart|reset
	Returns once the app's program runs, or none of its processes is left. It fails if that cannot be run, or exits at once with 126 or 127 as a
	shell then does; *status* tells whether the run lasts. One
	that is stopped, even an essential one, stays so until it is started or a reload changes the configuration. *reset* does now what *reset-after* does.

*scene* _name_
	Run the section [on scene _name_], and return when it is through. It fails if one of its commands does.

*screen* on|off
	Input does not wake a screen that is switched off, and reaches no app.

*screen* blank
	Switch all displays off until the next input, as *blank-after* does. An app that is not trusted may run this one command if its section has *may-blank*.

*brightness* _percent_
	Set every display's backlight, or that of the one named. On many panels 0 is dark.

*rotate* 0|90|180|270++
*resize* _W_x_H_
	Turn the picture, or give a headless display another size, before any rotation. Each holds until the configuration is reloaded.

*calibrate*
	Show five targets to touch, and store the calibration of that device. Without *--display* they show where
	touches go by default.

*run* _command_ _argument_...
	Start a program on the admin socket, such as grim, wtype, wf-recorder, wlr-randr or wayvnc. Like an app, it is told the keyboard's layout and the cursor.

# EXIT STATUS

0 for success, 2 for wrong usage, else 1. *status* gives 3 if there is a picture but something is amiss, and 4 if
there is none.

# SEE ALSO

*lamina*(1)
