"""A red window under a green one. A press on the green one asks for the red one to be raised."""
import gi

gi.require_version("Gtk", "3.0")
gi.require_version("Gdk", "3.0")
from gi.repository import Gdk, GLib, Gtk

style = Gtk.CssProvider()
style.load_from_data(b"#older { background: #ff0000 } #newer { background: #00ff00 } * { transition: none }")
Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, 800)
older, newer, button = Gtk.Window(name="older", title="The older"), Gtk.Window(title="The newer"), Gtk.Button(name="newer")
button.connect("clicked", lambda _: older.present_with_time(Gtk.get_current_event_time()))
newer.add(button)
older.connect("focus-in-event", lambda *_: newer.show_all())
older.show_all()
GLib.MainLoop().run()
