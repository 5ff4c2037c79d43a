"""The two lists of toplevels."""
import pytest
from support.server import BLUE, GREEN, RED, argb

EXT, WLR = "ext_foreign_toplevel_list_v1", "zwlr_foreign_toplevel_manager_v1"
MINIMIZED, ACTIVATED = 1, 2


def listed(windows):
    windows.connection.roundtrip(), windows.connection.roundtrip()
    return {handle.got("app_id")[-1][0]: handle for handle, in windows.got("toplevel") if not handle.got("closed")}


def states(windows):
    return {name: set(handle.got("state")[-1][0]) & {MINIMIZED, ACTIVATED} for name, handle in listed(windows).items()}


@pytest.mark.parametrize("interface", [EXT, WLR])
def test_windows_are_listed_while_they_show(server, interface):
    client = server.client()
    old, _, _ = client.window(argb(RED), app_id="old"), client.window(app_id="never drawn"), client.bar(argb(BLUE))
    windows = server.client(admin=True).bind(interface)
    assert list(listed(windows)) == ["old"]
    client.window(argb(GREEN), app_id="new")
    old.role.set_title("Tür"), client.roundtrip()
    assert list(listed(windows)) == ["old", "new"] and listed(windows)["old"].events[-1][0] == "done"
    assert listed(windows)["old"].got("title")[-1] == ("Tür",)
    old.surface.attach(None, 0, 0), old.surface.commit(), client.roundtrip()
    assert list(listed(windows)) == ["new"]
    windows.stop()
    windows.wait("finished")


def test_an_identifier_is_the_same_for_all_and_never_comes_back(server):
    client, identifiers = server.client(), []
    for _ in range(2):
        window = client.window(argb(RED))
        identifiers += [listed(server.client(admin=True).bind(EXT))["test"].got("identifier")[0] for _ in range(2)]
        window.role.destroy(), client.roundtrip()
    assert identifiers[0] == identifiers[1] != identifiers[2] == identifiers[3]


def test_a_launcher_raises_hides_and_closes(server):
    red, _ = server.client().window(argb(RED), app_id="red"), server.client().window(argb(GREEN), app_id="green")
    launcher = server.client(admin=True)
    output, windows = launcher.output, launcher.bind(WLR)
    handle = listed(windows)["red"]
    assert states(windows) == {"red": set(), "green": {ACTIVATED}} and handle.got("output_enter") == [(output,)]
    for request, wanted, color in [(lambda: handle.activate(launcher.seat), {"red": {ACTIVATED}, "green": set()}, RED),
                                   (handle.set_minimized, {"red": {MINIMIZED}, "green": {ACTIVATED}}, GREEN),
                                   (handle.unset_minimized, {"red": {ACTIVATED}, "green": set()}, RED)]:
        request()
        assert states(windows) == wanted and server.pixel(9, 9) == color
    handle.close(), launcher.flush()
    red.role.wait("close")
    red.client.close()
    handle.wait("closed")
    handle.activate(launcher.seat), handle.close(), handle.set_fullscreen(None)
    assert states(windows) == {"green": {ACTIVATED}}


def test_a_dialog_names_its_parent(server):
    client = server.client()
    client.window(argb(GREEN), app_id="dialog", size=(20, 20), parent=client.window(argb(RED)))
    handles = listed(server.client(admin=True).bind(WLR))
    assert handles["dialog"].got("parent") == [(handles["test"],)]


@pytest.mark.parametrize("interface", [EXT, WLR])
def test_an_app_cannot_flood_a_launcher_that_does_not_read(server, interface):
    window, windows = server.client().window(argb(RED)), server.client(admin=True).bind(interface)
    listed(windows)
    for number in range(10000):
        window.role.set_title(f"{number:0100}"), window.client.roundtrip()
    titles = listed(windows)["test"].got("title")
    assert titles[-1] == (f"{9999:0100}",) and len(titles) < 5000
