lamina.ini(5)

# NAME

lamina.ini - the configuration of Lamina

# DESCRIPTION

Lamina reads the file that *--config* names, or else the first of $XDG_CONFIG_HOME/lamina/lamina.ini
(~/.config by default) and /etc/lamina/lamina.ini. A headless server with a command reads only the first of these three.

A line is a [_section_], a _key_ = _value_ or _key_: _value_, or a comment that starts with # or ;. A comment may also follow a
value after a space, but for *command*, *check*, *do* = run, *environment*, *option* and *device*. Letter case does not matter in
names. The file may be UTF-8 or UTF-16, with any line ending. A number may have a decimal comma. A _time_ is
such as 500ms, 30s, 5m or 1h, or never. 320×240, @60Hz, 150%, -90 and #123 are read as they are meant.

A *command*, a *check* or a *do* goes on in the next line after a \\, or if that line is indented further, unless it sets a key.
After a \\, a variable in capitals such as DISPLAY=:0 is no key.

What is allowed but looks like a slip gets a warning with its line: a section or key that is given twice, a shell's syntax in a
command, curly quotes, or a program, user or picture that is not there.

SIGHUP applies all but *backend*, *device*, *socket*, *dmabuf*, *gpu*, *enabled*, *mode*, *format*, *mirror* and *option*, and which
displays have sections; those keep their values until a restart. A bad file changes nothing, nor does one whose keyboard layout does not compile.
An app is started anew if its *command*, *user*, *environment*, *x11* or trust has changed, if *laminactl* had stopped it, or if it had ended
and *restart* now says so. Every reload ends *laminactl rotate*, and all but the power that wlr-randr has set. The keyboard keeps its
locks unless the keymap changes, and a blank screen wakes only if *blank-after* does.

# [lamina]

*version* = 1
	The version of this format. Every later Lamina reads it.

*backend*, *device*, *socket*, *log-level*, *disable*
	As the options of *lamina*(1).

*dmabuf* = yes|no
	Take buffers from cameras, decoders and GPUs through linux-dmabuf. The default is yes, but for the headless back end.

*gpu* = yes|no
	Tell apps of the render node, so that Mesa draws on the GPU. The default is yes, but for the headless back end.

*blank-after* = _time_
	Switch the screen off after so long without input, unless an app that shows on a lit display inhibits that; it cannot wake
	the screen so. The input that wakes it reaches no app, until all keys and fingers have been up for 0.1s, or the *laminactl*
	that sent it has ended.

# [display] and [display NAME]

The first holds for every display. With no named section, every monitor is used and mirrors the first. Once one
has a section, each that has gets its own layers, side by side in the order of the file, and the rest are off.

*enabled* = yes|no

*mode* = _W_x_H_[@_Hz_]
	Also the size that apps get while no monitor has been seen: 1280x720.

*format*, *rotate*, *dither*
	As the options of *lamina*(1). Without *rotate*, the panel's own orientation holds.

*flip* = no|horizontal|vertical
	Mirror the upright picture, before it is turned. Touch follows.

*margins* = _all_|_top-and-bottom_ _sides_|_top_ _right_ _bottom_ _left_
	Black edges around the upright picture, in the panel's pixels or as shares such as 5%, each up to 40%. Apps get the size that is left.

*scale* = 0.25 to 8
	How many pixels make one logical pixel.

*position* = _X_,_Y_
	Its top left corner among the displays, in logical pixels. By default it lies to the right of the one before.

*mirror* = _name_
	Show that display's picture, scaled to fit.

*background* = #_rrggbb_

*backlight* = _name_|none
	The one in /sys/class/backlight that goes off with the display, if Lamina does not find it by itself.

*swap-interval* = 0 to 60
	Refreshes for each frame. 0 does not wait for vertical sync, where the device allows that.

*option* = _name_=_value_
	For the display module. It may be repeated.

# [input] and [input NAME]

*repeat-rate* = 25++
*repeat-delay* = 600ms

*numlock* = no|yes
	Start with Num Lock on.

*cursor* = yes|no++
*cursor-timeout* = _time_
	The cursor shows once a mouse moves, until a touch or this time.

*cursor-size* = 8 to 256++
*cursor-theme* = _name_
	In logical pixels, and a theme such as Adwaita. The defaults are Lamina's own XCURSOR_SIZE and XCURSOR_THEME, or else 24 and a plain arrow.
	Apps are told both through those variables as they start. A cursor that an app still draws smaller is enlarged.

*terminal-switch* = no|yes
	Let Ctrl+Alt+F1 and its fellows switch the virtual terminal.

*calibration-file* = _path_
	Where *laminactl calibrate* stores its result: calibration.ini in $STATE_DIRECTORY, in /var/lib/lamina for root,
	or in ~/.local/state/lamina. It has this format, and wins over *calibration*.

The keys above belong in the plain section. Those below may also be given for one device.

*layout*, *variant*, *options*, *model*
	The XKB keymap. A device with its own *layout* does not take the plain section's *variant*. Devices with different keymaps do not share
	Shift or the locks. Apps are told the plain section's as XKB_DEFAULT_LAYOUT and the like.

*device* = _name_
	The device that the section is for, if that is not its NAME.

*display* = _name_
	The display that a touchscreen or tablet lies on: by default the only built-in one, or else the first.
	While that is not in use, it presses nothing. \* is for one that lies over all displays together.

*calibration* = _a_ _b_ _c_ _d_ _e_ _f_
	A matrix as libinput's. It applies after udev's, and before the rotation, the flip and the margins.

# [app NAME]

*command* = _program_ _argument_...
	Started with Lamina. Quotes group words, and nothing else is special: no shell reads it. A command that is quoted
	as a whole is one word if there is such a program.

*start* = always|on-demand
	With on-demand it is started only by *laminactl raise* or *app*, and a reload leaves it at rest.

*emergency* = no|yes
	While it runs or restarts, every display is lit and shows nothing else, and no other app gets input. It starts on demand, and *restart* is yes by default.

*pause-hidden* = no|yes
	Stop all its processes, as SIGSTOP does, while it has a picture of which nothing can be seen.

*x11* = no|yes
	It is an X11 program, as with *--x11* of *lamina*(1). If the X server or the window manager ends, so does the app.

*user* = _name_
	Needs Lamina to run as root, as the service does not. The app gets a socket and an XDG_RUNTIME_DIR of its own.

*environment* = _name_=_value_
	It may be repeated. Quotes around the whole value are dropped, and nothing is expanded.

*restart* = yes|no|on-failure
	The default is yes, or no for an essential app. One on demand is by default ended for a fault, and not started again. The delay doubles from 0.25s to 30s, and starts afresh after a run of 30s. The app's last
	picture stays up for 10s. All that the command has started is killed when it ends, unless this is no.

*ping-timeout* = 30s
	An app that restarts is killed once a window, bar or layer of it has not answered for so long. It is also restarted if it has shown
	something on a lit display, and then leaves that empty for 30s. With *restart* = no, these and the next three are only told by *laminactl status*.

*start-timeout* = _time_
	Restart it if it has drawn nothing so long after its start.

*frozen-after* = _time_
	Restart it if its picture has not changed for so long, while that could be seen.

*check* = _program_ _argument_...
	Run every 10s, as one of the app's processes, with LAMINA_APP_PID set to the process of its command. Three failures in a row
	restart the app; to take 10s is a failure too. With *start-timeout*, checks begin once the app has drawn.

*out-of-order* = _path_
	A PNG or JPEG that is shown in the app's place after three failed runs in a row, or a failure for good, until the app works again.

*reset-after* = _time_
	Once the app has been touched, clicked or typed into, and then left alone so long, it is started afresh and the
	clipboard and the primary selection are cleared. One on demand is stopped instead, and counts as used from its start. It needs a *command*.

*reset-waits* = 30m
	How much longer a reset may wait while the app shows a film, or whatever else inhibits idling. With never it does not wait.

*keep-awake* = yes|no
	With no, its films do not hold *blank-after* or [on idle] back. This holds for all that *command* starts, and for the windows of the rule below.

*may-blank* = no|yes
	Let it run *laminactl screen blank*, though it is not trusted.

*may-launch* = _name_...
	Let it run *laminactl raise* and *laminactl app* _name_ *start* for those sections, though it is not trusted.

*exit-transition* = fade _time_|slide _time_ [left|right|top|bottom]|none
	How its last picture goes, in up to 10s.

*shortcuts* = yes|no
	With no, only typing reaches the app: nothing with Ctrl, Alt or Super, no function, menu, media or browser key, and
	no Shift+Escape. This and the next two hold for all that *command* starts, and for the windows of the rule below.

*allow-keys* = _key_...++
*block-keys* = _key_...
	Up to 32 each, by their XKB names after any of ctrl+, shift+, alt+ and super+, such as ctrl+c, ctrl+plus or F5. A key is
	allowed with just those modifiers, and blocked with any more too. A combination that is allowed does not repeat. A modifier
	or a lock that is blocked has no effect.

*essential* = no|yes
	Lamina ends, with the app's status, when it ends for good.

*trusted* = no|yes
	Start it on the admin socket, and do not confine it. That socket refuses any other app, so laminactl needs this.

*keyboard* = no|yes
	It is an on-screen keyboard: trusted, and shown only while a text field has the focus, on the display of that. Without
	a place, a window of it takes the lowest two fifths. A trusted bar that can type and takes no keys is a keyboard too, but shows itself.

The keys below are a rule. It binds all that *command* shows: windows, bars, overlays and liblamina layers. Any other window, and one whose
section has none of these keys, gets the first section that matches its app id. Dialogs follow their parents.

*app-id* = _pattern_
	With \* and ?. The rule is then only for the windows with that app id, and for those bars and layers of *command* that have
	that name. Without it, the section matches the app id NAME.

*display* = _name_
	Without it, each view goes on the display that it asks for, or on the first.

*position* = _X_,_Y_++
*size* = _W_x_H_|own
	In logical pixels, or as shares of the display such as 70%x100%. All is cropped to this place, which with a size may reach over other
	displays. Without a size it is the rest of the display; with own a window chooses, and is centred unless it has a position.

*z* = _number_++
*alpha* = 0 to 1
	Other windows have Z 0. Of two with one Z, the newer is on top. With *z*, *position* or *size*, bars and layers lie
	among the windows, and keep their order among themselves.

*input* = yes|no
	With no, touches pass through, and it never has the keyboard.

*fullscreen* = yes|no
	A full-screen window hides its own bars, and nothing shows through it. By default a window is so unless the rule has a position,
	size, z or alpha; there, one that asks hides its bars within its place, and stays as translucent as it is. A GTK window with a header bar
	keeps that unless it asks, or this is yes.

# [on EVENT]

*do* = _command_
	A command of *laminactl*(1), or *run* and a program. It may be repeated; the lines are run in order when the event comes.

The events are *start*; *idle* _time_; *active*; *app* _name_ started|shown|ended|hung|failing; *health* [ok|degraded|dark];
*display* and *input* _name_ connected|disconnected; *key* _key_; *hold* _time_ _place_; *tap* _place_; *taps* _count_ _place_;
*time* _HH_:_MM_ [_days_]; *every* _time_ [from _time_]; and *scene* _name_. scenes.md, among Lamina's documents, explains them and has recipes.

# SEE ALSO

*lamina*(1), *laminactl*(1)
