"""A file chooser without a parent, in the GTK of that version. Open is green, and Cancel red."""
import sys

import gi

gi.require_version("Gtk", sys.argv[1])
gi.require_version("Gdk", sys.argv[1])
from gi.repository import Gdk, GLib, Gtk

style = Gtk.CssProvider()
style.load_from_data(b"#open { background: #00ff00 } #cancel { background: #ff0000 }")
if sys.argv[1] == "3.0":
    Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, 800)
else:
    Gtk.StyleContext.add_provider_for_display(Gdk.Display.get_default(), style, 800)
loop, chooser = GLib.MainLoop(), Gtk.FileChooserDialog(title="Choose")
chooser.add_button("Cancel", Gtk.ResponseType.CANCEL).set_name("cancel")
chooser.add_button("Open", Gtk.ResponseType.OK).set_name("open")
chooser.connect("response", lambda *_: loop.quit())
chooser.present()
loop.run()
