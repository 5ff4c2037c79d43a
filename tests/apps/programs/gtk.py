"""A red button that turns green, over a text field that writes to the file `typed`."""
import pathlib
import sys

import gi

VERSION = sys.argv[1]
gi.require_version("Gtk", VERSION)
gi.require_version("Gdk", VERSION)
from gi.repository import Gdk, GLib, Gtk

GLib.set_prgname("app")
style = Gtk.CssProvider()
style.load_from_data(b"button { background: #ff0000; } button.done { background: #00ff00; } * { transition: none; }")
window, box = Gtk.Window(), Gtk.Box(orientation=Gtk.Orientation.VERTICAL, homogeneous=True)
button, entry = Gtk.Button(), Gtk.Entry()
button.connect("clicked", lambda _: button.get_style_context().add_class("done"))
entry.connect("changed", lambda _: pathlib.Path("typed").write_text(entry.get_text()))
if VERSION == "3.0":
    Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, 800)
    box.add(button)
    box.add(entry)
    window.add(box)
    window.show_all()
else:
    Gtk.StyleContext.add_provider_for_display(Gdk.Display.get_default(), style, 800)
    box.append(button)
    box.append(entry)
    window.set_child(box)
    window.present()
button.grab_focus()
GLib.MainLoop().run()
