"""As gtk.py, in Tk."""
import pathlib
import tkinter

root = tkinter.Tk()
text = tkinter.StringVar()
text.trace_add("write", lambda *_: pathlib.Path("typed").write_text(text.get()))
button = tkinter.Button(background="#ff0000", activebackground="#ff0000")
button.configure(command=lambda: button.configure(background="#00ff00", activebackground="#00ff00"))
button.place(relwidth=1, relheight=0.5)
tkinter.Entry(textvariable=text).place(rely=0.5, relwidth=1, relheight=0.5)
root.mainloop()
