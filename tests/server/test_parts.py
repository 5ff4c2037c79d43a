"""The table of parts, and those parts that are too small for a file of tests."""
import re
import subprocess

import pytest
from support.server import BUILD, LAMINACTL, RED, argb, eventually
from support.wire import ROOT

TABLE = re.findall(r"call part,(\w+),", (ROOT / "compositor/parts/build.mk").read_text())


def test_the_table_has_every_part_and_the_manual_every_switch():
    assert sorted(TABLE) == sorted(path.stem for path in (ROOT / "compositor/parts").iterdir() if path.name != "build.mk")
    assert [name for name in TABLE if f"WITH_{name.upper()}" not in (ROOT / "docs/architecture.md").read_text()] == []


def test_nothing_but_the_table_knows_a_part():
    def symbols(path, option):
        return set(subprocess.check_output(["nm", "--extern-only", "--format=just-symbols", option, path], text=True).split())

    def part_of(path):
        return (match := re.search(r"/compositor/parts/(\w+)", str(path))) and match[1]

    sources = [path for folder in ("compositor", "protocol", "layers") for path in (ROOT / folder).rglob("*.c")]
    objects = [path for source in sources if (path := BUILD / "objects" / source.relative_to(ROOT).with_suffix(".o")).exists()]
    owners = {symbol: part_of(path) for path in objects if part_of(path) for symbol in symbols(path, "--defined-only")}
    uses = {(path.name, symbol) for path in objects for symbol in symbols(path, "--undefined-only") if owners.get(symbol) not in (None, part_of(path))}
    assert uses and uses == {("part.o", f"{name}_part") for name in owners.values()}


def test_a_surface_is_told_its_scale_where_libwayland_can(start):
    server = start(config="[display]\nscale = 1.5\n")
    client = server.client()
    version = next(version for _, name, version in client.registry.got("global") if name == "wl_compositor")
    assert (version == 6) == (subprocess.run(["pkg-config", "--atleast-version=1.22", "wayland-server"]).returncode == 0)
    window = client.window()
    assert window.surface.got("preferred_buffer_scale") == [(2,)] * (version == 6), "before it first draws"
    window.draw(argb(RED))
    server.reload("[display]\nscale = 3\n")
    client.roundtrip()
    assert window.surface.got("preferred_buffer_scale") == [(2,), (3,)] * (version == 6)


def test_an_icon_is_taken_and_ignored(server):
    window = server.client().window()
    manager = window.client.bind("xdg_toplevel_icon_manager_v1")
    manager.wait("done")
    icon = manager.create_icon()
    icon.set_name("till"), icon.add_buffer(window.client.buffer(4, 4, 0), 1), manager.set_icon(window.role, icon)
    window.draw(argb(RED))
    assert server.pixel(0, 0) == RED


def test_the_primary_selection_is_apart_from_the_clipboard(server):
    def paste(*options, admin=False):
        return server.spawn("wl-paste", "-n", *options, admin=admin, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).communicate()[0]

    # Each tool takes the focus for a moment, so the second must wait until that has come back with the offer.
    client = server.client()
    device, _ = client.bind("zwp_primary_selection_device_manager_v1").get_device(client.seat), client.window(0)
    bystander = server.client()
    other = bystander.bind("zwp_primary_selection_device_manager_v1").get_device(bystander.seat)
    bystander.roundtrip()
    server.spawn("wl-copy", "--foreground", "--primary", "selected")
    device.wait("data_offer")
    assert [paste("--primary"), paste("--primary", admin=True), paste(admin=True)] == [b"selected", b"selected", b""]
    other.set_selection(source := bystander.bind("zwp_primary_selection_device_manager_v1").create_source(), 0), bystander.roundtrip()
    assert not other.events and paste("--primary", admin=True) == b"selected", "it has not got the keys"
    assert not source.events, "or its text would be unselected"


@pytest.mark.parametrize("kind", ["selection", "primary_selection"])
def test_both_kinds_of_data_control_share_the_selections(server, kind):
    client = server.client(admin=True)
    manager = client.bind("ext_data_control_manager_v1")
    device, source = manager.get_data_device(client.seat), manager.create_data_source()
    options = ["--primary"] * (kind != "selection")
    source.offer("text/plain"), getattr(device, f"set_{kind}")(source), client.roundtrip()
    paste = server.spawn("wl-paste", "-n", *options, admin=True, stdout=subprocess.PIPE)
    with open(source.wait("send")[1], "w") as pipe:
        pipe.write("from a tool")
    assert paste.communicate()[0] == b"from a tool"
    server.spawn("wl-copy", "--foreground", "--type", "text/html", *options, "<b>", admin=True)
    source.wait("cancelled"), client.roundtrip()
    assert ("text/html",) in device.got(kind)[-1][0].got("offer")


@pytest.mark.parametrize("line, status", [("may-blank = yes", 0), ("trusted = yes", 0), ("", 1)])
def test_an_app_can_be_allowed_to_blank_the_screen_and_no_more(start, line, status):
    script = f"{LAMINACTL} screen blank 2>$1/said; echo $? >$1/new; {LAMINACTL} dump >/dev/null; echo $? >>$1/new; mv $1/new $1/done; sleep 600"
    server = start(config=f"[app panel]\ncommand = sh -c '{script}' sh {{folder}}\n{line}\n")
    eventually((server.folder / "done").exists)
    assert (server.folder / "done").read_text().split() == [str(status), str(int("trusted" not in line))]
    assert server.dump()["displays"][0]["on"] == status == ("may-blank = yes" in (server.folder / "said").read_text())
    server.ctl("tap", 5, 5)
    assert server.dump()["displays"][0]["on"]


def test_a_window_without_the_keys_has_the_pointer_rest_beside_it_while_the_screen_may_blank(rig):
    config = "[display A]\n[app film]\nsize = 50%x100%\n[app menu]\nposition = 50%,0\n"
    server = rig(config)
    client = server.client()
    client.pointer, client.bind("zwp_idle_inhibit_manager_v1"), client.window(argb(RED), app_id="film")
    server.client().window(argb(RED), app_id="menu")

    def heard():
        server.admin.roundtrip(), client.roundtrip()
        return [(event, *arguments[2:]) for event, arguments in client.pointer.events if event != "frame"]

    assert heard() == []
    server.reload(config + "[lamina]\nblank-after = 1m\n")
    assert heard() == [("enter", -1, -1)]
    server.ctl("move", 5, 6)
    assert heard()[1:3] == [("leave",), ("enter", 5, 6)]


def test_the_pointer_rests_beside_a_new_window_until_that_has_the_keys(rig):
    client = rig("[display A]\n[lamina]\nblank-after = 1m\n").client()
    pointer, keyboard, _ = client.pointer, client.keyboard, client.bind("zwp_idle_inhibit_manager_v1")
    window = client.window()
    client.roundtrip()
    assert [entry[2:] for entry in pointer.got("enter")] == [(-1, -1)] and not pointer.got("leave")
    window.post(argb(RED)), client.roundtrip()
    assert keyboard.got("enter")[0][0] < pointer.got("leave")[0][0], "by their serials, it is never without both"
