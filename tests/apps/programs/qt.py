"""As gtk.py."""
import importlib
import pathlib
import sys

QtWidgets = importlib.import_module(f"PyQt{sys.argv[1]}.QtWidgets")
app = QtWidgets.QApplication(["app"])
window, button, entry = QtWidgets.QWidget(), QtWidgets.QPushButton(), QtWidgets.QLineEdit()
layout = QtWidgets.QVBoxLayout(window)
for widget in (button, entry):
    widget.setSizePolicy(QtWidgets.QSizePolicy.Policy.Expanding, QtWidgets.QSizePolicy.Policy.Expanding)
    layout.addWidget(widget)
button.setStyleSheet("background: #ff0000; border: 0")
button.clicked.connect(lambda: button.setStyleSheet("background: #00ff00; border: 0"))
entry.textChanged.connect(lambda text: pathlib.Path("typed").write_text(text))
window.show()
app.exec()
