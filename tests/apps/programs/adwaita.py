"""A blue window with a header bar, whose window buttons are red."""
import gi

gi.require_version("Adw", "1")
gi.require_version("Gtk", "4.0")
from gi.repository import Adw, Gdk, GLib, Gtk

Adw.init()
style = Gtk.CssProvider()
style.load_from_data(b"windowcontrols button image { background: #ff0000; } window { background: #0000ff; }")
Gtk.StyleContext.add_provider_for_display(Gdk.Display.get_default(), style, 800)
box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
box.append(Adw.HeaderBar())
Adw.Window(content=box).present()
GLib.MainLoop().run()
