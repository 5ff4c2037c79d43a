"""lamina-splash: on the server, straight on a display, and with bad files."""
import fcntl
import io
import json
import struct
import subprocess
import zipfile

import pytest
from PIL import Image, ImageChops, ImageOps
from puppet import Recorder, fourcc
from support.png import PNG_KINDS, make_png
from support.server import BLUE, BUILD, GREEN, RED, WHITE, argb, bounds, colors, eventually
from support.wire import PATIENCE

SPLASH, MODULE = BUILD / "lamina-splash", BUILD / "clients/file_display.so"
YELLOW = (255, 255, 0)


def saved(picture, kind, **options):
    stream = io.BytesIO()
    picture.save(stream, kind, **options)
    return stream.getvalue()


def png(picture, size=(40, 20)):
    return saved(picture if isinstance(picture, Image.Image) else Image.new("RGBA", size, picture), "PNG")


def rle(*runs):
    return b"".join(struct.pack("<HH", *run) for run in runs)


def zipped(desc, files=None, method=zipfile.ZIP_STORED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in {**({} if desc is None else {"desc.txt": desc}), **(files or {"a/0.png": png(RED)})}.items():
            archive.writestr(name, data)
    return stream.getvalue()


def show(server, data, *options):
    (server.folder / "splash").write_bytes(data)
    return server.spawn(SPLASH, *options, server.folder / "splash")


def run(*arguments, status=0, env=None):
    done = subprocess.run([SPLASH, *map(str, arguments)], capture_output=True, timeout=PATIENCE, env=env)
    assert done.returncode == status and b"Sanitizer" not in done.stderr, done.stderr
    return done


def presented(server):
    return [frame["presented"] for frame in json.loads(server.ctl("latency", "splash", "--json").stdout)["frames"]]


def test_a_png_is_centred_and_leaves_with_no_black_frame(server):
    splash = show(server, png(RED), "--background", "#0000ff")
    picture = server.wait_picture(lambda picture: RED in colors(picture))
    assert colors(picture).keys() == {RED, BLUE} and bounds(picture, RED) == (80, 50, 120, 70)
    recorder, window = Recorder(server), server.client().window()
    assert recorder.next().tobytes() == picture.tobytes() and splash.poll() is None
    window.client.attach(window.surface, window.client.buffer(*window.size, argb(GREEN)))
    window.surface.commit()
    window.client.flush()
    while colors(frame := recorder.next()).keys() != {GREEN}:
        assert frame.tobytes() == picture.tobytes()
    assert splash.wait(PATIENCE) == 0


def test_no_touch_reaches_the_app_beneath_its_background(server):
    splash = show(server, zipped("40 20 10\np 0 0 a\nc 600 0 a\n"))
    server.wait_picture(lambda picture: RED in colors(picture))
    client = server.client()
    touch, _ = client.touch, client.window(argb(GREEN))
    server.ctl("tap", 5, 5)
    client.roundtrip()
    assert not touch.events and splash.poll() is None


def test_it_stays_for_an_app_on_another_display(start):
    server = start(config="[display A]\n[display B]\n[app test]\ndisplay = B\n")
    splash = show(server, png(RED))
    server.client().window(argb(GREEN))
    server.wait_picture(lambda picture: RED in colors(picture))
    server.ctl("wait")
    assert splash.poll() is None


def test_a_large_picture_shrinks_and_follows_the_display(server):
    show(server, png(RED, (800, 200)))
    server.wait_picture(lambda picture: bounds(picture, RED) == (0, 35, 200, 85))
    server.ctl("rotate", 90)
    server.wait_picture(lambda picture: bounds(picture, RED) == (0, 85, 120, 115))


@pytest.mark.parametrize("options, runs, green", [((), [(23800, 0xF800), (200, 0x07E0)], (0, 119, 200, 120)),
                                                  (("--size", "10x4"), [(30, 0xF800), (0, 1), (10, 0x07E0)], (95, 61, 105, 62))])
def test_565rle(server, app, options, runs, green):
    splash = show(server, rle(*runs), *options)
    assert colors(server.wait_picture(lambda picture: bounds(picture, GREEN) == green))[RED] == runs[0][0]
    app.layer(BLUE)
    assert splash.wait(PATIENCE) == 0


def test_parts_counts_and_pauses(server, app):
    desc = b"\xef\xbb\xbf40 20 30\r\n\r\np 2 6 a\r\n \t\r\np 1 0 b/ #0000ff -1\r\n"
    files = {"b/10.png": png(WHITE, (4, 2)), "b/09.png": png(GREEN), "b/trim.txt": "40x20+0+0\r\n4x2+30+10\r\n",
             "b/audio.wav": "", "a/0.png": png(RED), "a/1.png": png(YELLOW)}
    splash = show(server, zipped(desc, files, zipfile.ZIP_DEFLATED))
    picture = server.wait_picture(lambda picture: WHITE in colors(picture))
    assert colors(picture).keys() == {WHITE, BLUE} and bounds(picture, WHITE) == (110, 60, 114, 62)
    times = eventually(lambda: len(presented(server)) >= 6 and presented(server))
    assert len(times) == 6 and times[4] - times[0] > 10e9 / 30 and splash.poll() is None
    app.layer(BLUE)
    assert splash.wait(PATIENCE) == 0


def test_a_loop_runs_until_the_app_and_then_only_parts_that_complete_play(server, app):
    files = {"a/0.png": png(RED), "a/1.png": png(YELLOW), "skipped/0.png": png(BLUE), "end/0.png": png(WHITE)}
    splash = show(server, zipped("40 20 60\np 0 0 a\np 1 30 skipped\nc 1 40 end\n", files))
    server.ctl("wait", "splash picture")
    eventually(lambda: len(presented(server)) > 6)
    recorder, seen = Recorder(server), set()
    app.layer(GREEN, size=(200, 120))
    while GREEN not in seen:
        seen.add(recorder.next().getpixel((100, 60)))
    assert seen - {RED, YELLOW} == {WHITE, GREEN} and splash.wait(PATIENCE) == 0


def test_a_part_fades_into_the_app(server, app):
    splash = show(server, zipped("40 20 60\nf 0 0 a 30 #ff0000\n"))
    server.ctl("wait", "splash picture")
    recorder, seen = Recorder(server), []
    app.layer(GREEN, size=(200, 120))
    while GREEN not in seen:
        seen.append(recorder.next().getpixel((0, 0)))
    assert seen == sorted(seen, reverse=True) and set(seen) - {RED, GREEN} and splash.wait(PATIENCE) == 0


def test_convert(tmp_path):
    picture = Image.new("RGB", (301, 300), RED)
    picture.putpixel((300, 299), (8, 4, 8))
    (tmp_path / "in.png").write_bytes(png(picture))
    run("--convert", tmp_path / "out.rle", tmp_path / "in.png")
    assert (tmp_path / "out.rle").read_bytes() == rle((65535, 0xF800), (301 * 300 - 65536, 0xF800), (1, 0x0821))
    run("--check", "--size", "301x300", tmp_path / "out.rle")


def direct(folder, display):
    (folder / "screen").touch()
    return ["--direct", "--backend", MODULE, "--device", folder / "screen"], {"FILE_DISPLAY": " ".join(map(str, display))}


@pytest.mark.parametrize("code, mode, size, pages, rotation", [("XR24", "BGRX", 4, 1, 0), ("RG24", "BGR", 3, 2, 90),
                                                               ("RG16", "BGR;16", 2, 2, 180), ("XB24", "RGBX", 4, 1, 270)])
def test_direct_drawing_stays_after_the_exit(tmp_path, code, mode, size, pages, rotation):
    logo = Image.new("RGB", (5, 3), RED)
    logo.putpixel((0, 0), GREEN)
    (tmp_path / "logo.png").write_bytes(png(logo))
    stride = 21 * size + 2
    options, env = direct(tmp_path, [21, 11, stride, fourcc(code), pages, rotation])
    run(*options, "--background", "#0000ff", tmp_path / "logo.png", env=env)
    expected = Image.new("RGB", (11, 21) if rotation % 180 else (21, 11), BLUE)
    expected.paste(logo, ((expected.width - 5) // 2, (expected.height - 3) // 2))
    screen = Image.frombytes("RGB", (21, 11), (tmp_path / "screen").read_bytes(), "raw", mode, stride)
    assert screen.tobytes() == expected.rotate(-rotation, expand=True).tobytes()


def test_direct_drawing_hands_over_to_the_server(server):
    server.stop()
    options, env = direct(server.folder, [200, 120, 400, fourcc("RG16"), 2, 0])
    (server.folder / "logo").write_bytes(rle((24000, 0xF800)))
    splash = server.spawn(SPLASH, *options, "--stay", server.folder / "logo", env=env)
    eventually(lambda: (server.folder / "screen").read_bytes() == b"\x00\xf8" * 24000)
    server.start()
    server.wait_picture(lambda picture: colors(picture).keys() == {RED})
    with (server.folder / "screen").open() as device:
        fcntl.flock(device, fcntl.LOCK_EX | fcntl.LOCK_NB)
    server.client().window(argb(GREEN))
    assert splash.wait(PATIENCE) == 0


def drawn(folder, data, size):
    """The first frame, as it is put on a display of that size."""
    (folder / "picture").write_bytes(data)
    options, env = direct(folder, [*size, size[0] * 4, fourcc("XR24"), 1, 0])
    run(*options, "--background", "#f0f", folder / "picture", env=env)
    return Image.frombytes("RGB", size, (folder / "screen").read_bytes(), "raw", "BGRX")


def distance(a, b):
    assert a.size == b.size
    return max(high for _, high in ImageChops.difference(a, b).getextrema())


@pytest.mark.parametrize("interlaced", [False, True], ids=["plain", "interlaced"])
@pytest.mark.parametrize("kind, depth, has_key", PNG_KINDS)
def test_every_kind_of_png_reads_as_another_decoder_has_it(tmp_path, kind, depth, has_key, interlaced):
    for size in (13, 11), (1, 1), (2, 9):
        data, meant = make_png(size, kind, depth, interlaced, has_key)
        picture = drawn(tmp_path, data, size)
        over = lambda top: Image.alpha_composite(Image.new("RGBA", size, (255, 0, 255)), top).convert("RGB")
        assert distance(picture, over(meant)) <= 1
        # Pillow has no 16-bit grey in 8 bits, and compares a transparent colour only in 8 bits.
        other = Image.open(io.BytesIO(data))
        if other.mode.startswith("I"):
            other = Image.frombytes("L", size, bytes(value >> 8 for value in other.getdata()))
        assert (has_key and depth != 8 and kind != 3) or distance(picture, over(other.convert("RGBA"))) <= 2


@pytest.mark.parametrize("mode, options", [("RGB", {}), ("RGB", {"progressive": True}), ("L", {}), ("CMYK", {})]
                         + [("RGB", {"orientation": number}) for number in range(2, 9)], ids=str)
def test_jpeg(tmp_path, mode, options):
    picture, exif = Image.merge("RGB", [Image.linear_gradient("L").rotate(turn) for turn in (0, 90, 45)]).resize((37, 21)), Image.Exif()
    exif[0x112] = options.get("orientation", 1)
    data = saved(picture.convert(mode), "JPEG", exif=exif, **options)
    meant = ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("RGB")
    assert distance(drawn(tmp_path, data, meant.size), meant) <= 2


@pytest.mark.parametrize("start", [b"BM\0\0", b"\xff\xd8\xff\xff"])
def test_a_565rle_that_begins_as_another_format_does(tmp_path, start):
    (tmp_path / "logo").write_bytes(start + rle((256 * 256 - int.from_bytes(start[:2], "little"), 0)))
    run("--check", "--size", "256x256", tmp_path / "logo")


@pytest.mark.parametrize("desc, folder, prefix, others", [
    ("desc.txt", "part0", "part0/", {"PART0/0.png": b"another folder"}),
    ("logo/desc.txt", "part0", "logo/part0/", {"__MACOSX/logo/._desc.txt": b"", "__MACOSX/logo/part0/._0.png": b"", "logo/part0/Thumbs.db": b""}),
    ("./desc.txt", "./part0/", "./part0/", {"./part0/": b""}),
    ("a\\b\\desc.txt", "parts\\0", "a\\b\\parts\\0\\", {}),
    ("Desc.TXT", "part0", "PART0/", {}),
    ("desc.txt", ".", "", {}),
])
def test_a_zip_as_people_pack_it(tmp_path, desc, folder, prefix, others):
    files = {**others, desc: f"8 8 1\np 1 0 {folder} #00f", f"{prefix}1.PNG": png(RED), f"{prefix}Trim.txt": "2x3+4+5"}
    picture = drawn(tmp_path, zipped(None, files), (8, 8))
    assert bounds(picture, RED) == (4, 5, 6, 8) and colors(picture)[BLUE] == 58


def test_frames_of_either_format_play_in_the_order_of_their_numbers(server):
    names = ["f1.png", "f2.jpg", "F3.JPEG", "f09.png", "f10.png", "f011.png", "f100.png"]
    files = {f"a/{name}": saved(Image.new("RGB", (8, 8), (30 * (i + 1),) * 3), "PNG" if "png" in name else "JPEG") for i, name in enumerate(names)}
    recorder, seen = Recorder(server), [0]
    show(server, zipped("8 8 10\np 1 0 a", dict(sorted(files.items()))))
    while seen[-1] != len(names):
        seen.append(round(recorder.next().getpixel((100, 60))[0] / 30))
    assert seen == sorted(seen) and len(set(seen)) > 4


BAD_FILES = {
    "is empty": b"",
    "PNG file is truncated": png(Image.effect_noise((40, 20), 50))[:-100],
    "over the limit of 16384": png(RED, (20000, 1)),
    "end within a run": rle((4, 0)) + b"\1",
    "truncated, or of a smaller picture: it has 3 pixels": rle((3, 0)),
    "oversized: it has 65535 pixels": rle((65535, 0)),
    "zip is truncated": zipped("4 4 1\np 1 0 a")[:-30],
    "desc.txt: No such file": zipped(None),
    "unpack the bootanimation.zip": zipped(None, {"system/media/bootanimation.zip": zipped("4 4 1\np 1 0 a")}),
    **{f"it is {name}, which is not read": saved(Image.new("RGB", (9, 9), RED), name.upper()) for name in ("BMP", "GIF", "TIFF", "WebP", "PPM")},
    "it is SVG": b'<svg xmlns="http://www.w3.org/2000/svg"/>',
    "a/0.bmp: it is BMP": zipped("4 4 1\np 1 0 a", {"a/0.bmp": saved(Image.new("RGB", (4, 4)), "BMP")}),
    "a/0.png: it is GIF": zipped("4 4 1\np 1 0 a", {"a/0.png": saved(Image.new("RGB", (4, 4)), "GIF")}),
    "JPEG file is truncated": saved(Image.effect_noise((64, 64), 50), "JPEG")[:-300],
    "cannot read it as JPEG": b"\xff\xd8\xff\xc0" + bytes(99),
    "is 20000x1, over the limit": saved(Image.new("L", (20000, 1)), "JPEG"),
    "copied as text": png(RED).replace(b"\r\n", b"\n"),
    "desc.txt is empty": zipped("\r\n"),
    "has no parts": zipped("4 4 1\n"),
    "line 1: it must give the width": zipped("4 4\n"),
    "line 1: the frame rate must be from 1": zipped("4 4 0\np 1 0 a"),
    "line 1: the width must be": zipped("99999999999 4 1\np 1 0 a"),
    "line 3: the type of a part must be p, c or f, not 'x'": zipped("4 4 1\n\nx 1 0 a"),
    "line 2: the count must be": zipped("4 4 1\np -1 0 a"),
    "line 2: a part needs": zipped("4 4 1\np 1 0"),
    "line 2: the background": zipped("4 4 1\np 1 0 a #12"),
    "line 2: it is too long": zipped("4 4 1\np 1 0 " + "a" * 999),
    "more than 64 parts": zipped("4 4 1\n" + "p 1 0 a\n" * 65),
    "not UTF-16": zipped("4 4 1\np 1 0 a".encode("utf-16")),
    "b: desc.txt names this folder": zipped("4 4 1\np 1 0 b"),
    "a/1.png: cannot read it as PNG": zipped("4 4 1\np 1 0 a", {"a/0.png": png(RED), "a/1.png": "not a picture"}),
    "desc.txt: CRC error": zipped("4 4 1\np 1 0 a").replace(b"4 4 1", b"4 4 2"),
    "trim.txt has 0 lines for 1 frames": zipped("4 4 1\np 1 0 a", {"a/0.png": png(RED), "a/trim.txt": ""}),
    "limit of 64 MiB": zipped(bytes(65 << 20), method=zipfile.ZIP_DEFLATED),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_is_named_with_its_fault(tmp_path, message):
    (tmp_path / "bad").write_bytes(BAD_FILES[message])
    error = run("--check", "--size", "2x2", tmp_path / "bad", status=1).stderr.decode()
    assert message in error and str(tmp_path / "bad") in error


def test_wrong_usage_and_missing_things(tmp_path):
    (logo := tmp_path / "logo.png").write_bytes(png(RED))
    for arguments in [], ["--size", "0x0", logo], ["--rotate", 90, logo], ["--direct", "--check", logo]:
        run(*arguments, status=2)
    assert b"No such file" in run(tmp_path / "absent", status=1).stderr
    assert b"cannot connect" in run(logo, status=1, env={"XDG_RUNTIME_DIR": str(tmp_path)}).stderr
    assert b"has no file" in run("--direct", "--backend", MODULE, logo, status=1, env={}).stderr
