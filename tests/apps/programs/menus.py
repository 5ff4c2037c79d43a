"""A blue window with a red button at its foot that opens a green menu; with `dialog`, a yellow dialog from the start."""
import sys

if sys.argv[1] == "qt":
    from PyQt5 import QtWidgets

    app = QtWidgets.QApplication(["app"])
    app.setStyleSheet("* { background: #0000ff; border: 0 } QPushButton { background: #ff0000 } QMenu { background: #00ff00 }")
    window, button, menu = QtWidgets.QWidget(), QtWidgets.QPushButton(), QtWidgets.QMenu()
    layout = QtWidgets.QVBoxLayout(window)
    layout.addStretch()
    layout.addWidget(button)
    for _ in range(4):
        menu.addAction(" " * 20)
    button.setMenu(menu)
    window.show()
    sys.exit(app.exec())

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("Gdk", "3.0")
from gi.repository import Gdk, GLib, Gtk

GLib.set_prgname("app")
style = Gtk.CssProvider()
style.load_from_data(b"window { background: #0000ff } button { background: #ff0000 } menu { background: #00ff00 } dialog { background: #ffff00 }")
Gtk.StyleContext.add_provider_for_screen(Gdk.Screen.get_default(), style, 800)
window, menu = Gtk.Window(), Gtk.Menu()
for _ in range(4):
    menu.append(Gtk.MenuItem(label=" " * 20))
menu.show_all()
window.add(Gtk.MenuButton(popup=menu, valign=Gtk.Align.END))
window.show_all()
if sys.argv[1] == "dialog":
    Gtk.Dialog(transient_for=window, modal=True, default_width=200, default_height=100).show_all()
GLib.MainLoop().run()
