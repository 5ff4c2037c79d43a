import fcntl
import os
import stat
import subprocess

import pytest
from support.server import BUILD, GREEN, LAMINA, LAMINACTL, RED, argb, eventually
from support.wire import ProtocolError

PRIVILEGED = {"lamina_control_v1", "zwlr_screencopy_manager_v1", "zwp_virtual_keyboard_manager_v1",
              "zwlr_virtual_pointer_manager_v1", "zwp_input_method_manager_v2", "zwlr_output_manager_v1",
              "zwlr_output_power_manager_v1", "zwlr_data_control_manager_v1", "ext_data_control_manager_v1", "lamina_actions_v1", "lamina_watcher_v1",
              "zwlr_gamma_control_manager_v1", "zwlr_foreign_toplevel_manager_v1", "ext_foreign_toplevel_list_v1",
              "ext_image_copy_capture_manager_v1", "ext_output_image_capture_source_manager_v1"}
ORDINARY = {"wl_compositor", "wl_subcompositor", "wl_shm", "wl_output", "wl_seat", "wl_data_device_manager", "xdg_wm_base",
            "zxdg_output_manager_v1", "zxdg_decoration_manager_v1", "wp_viewporter", "wp_presentation", "lamina_layers_v1",
            "wp_single_pixel_buffer_manager_v1", "zwlr_layer_shell_v1", "zwp_text_input_manager_v3", "zwp_idle_inhibit_manager_v1",
            "zwp_text_input_manager_v2", "wp_fractional_scale_manager_v1", "xdg_activation_v1", "zwp_relative_pointer_manager_v1",
            "zwp_pointer_constraints_v1", "ext_idle_notifier_v1", "org_kde_kwin_server_decoration_manager", "wp_fifo_manager_v1",
            "wp_commit_timing_manager_v1", "wp_cursor_shape_manager_v1", "zwp_primary_selection_device_manager_v1", "xdg_toplevel_icon_manager_v1"}


def test_the_app_socket_neither_offers_nor_binds_what_is_privileged(server):
    admin = server.client(admin=True)
    assert set(server.client().globals()) == ORDINARY and set(admin.globals()) == ORDINARY | PRIVILEGED
    for number, interface, _ in admin.registry.got("global"):
        if interface in PRIVILEGED:
            app = server.client()
            app.registry.bind(number, interface, 1)
            with pytest.raises(ProtocolError, match="invalid global"):
                app.roundtrip()


def test_a_layer_with_the_name_of_another_does_not_reach_it(server):
    server.client().window(argb(GREEN), app_id="victim")
    app = server.client()
    change = app.layers.create_transaction()
    change.set_visible(app.layers.create_color_layer("victim", None), 0)
    change.apply()
    change.wait("applied")
    assert server.pixel(0, 0) == GREEN


def test_only_the_focused_client_reads_or_sets_the_clipboard(server):
    devices, sources = [], []
    for client in (server.client(), server.client()):
        manager = client.bind("wl_data_device_manager")
        devices.append(manager.get_data_device(client.seat))
        sources.append(manager.create_data_source())
        client.window(argb(RED))
    for device, source in reversed(list(zip(devices, sources))):
        source.offer("text/plain")
        device.set_selection(source, 0)
        device.connection.roundtrip()
    assert sources[0].got("cancelled") and not devices[0].got("data_offer")
    assert devices[1].got("selection")[-1][0].got("offer") == [("text/plain",)]


def test_no_client_can_change_the_keymap_of_the_others(server):
    _, fd, _ = server.client().keyboard.wait("keymap")
    assert fcntl.fcntl(fd, fcntl.F_GET_SEALS) & fcntl.F_SEAL_SHRINK
    with pytest.raises(PermissionError):
        os.pwrite(fd, b"x", 0)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
def test_another_user_cannot_use_the_admin_socket_whatever_its_mode(server):
    admin = f"{server.socket}.admin"
    assert stat.S_IMODE(os.stat(admin).st_mode) == 0o600
    os.chmod(server.folder, 0o755)
    info = lambda **options: server.spawn("wayland-info", user=65534, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options).communicate()[0]
    assert b"wl_shm" in info() and b"wl_shm" not in info(admin=True)
    os.chmod(admin, 0o666)
    assert b"wl_shm" not in info(admin=True) and "user 65534 may not use the admin socket" in server.log


def test_a_module_is_not_sought_in_the_working_folder_or_the_library_path(start, tmp_path):
    (tmp_path / "modules").mkdir()
    for name in ("planted.so", "modules/planted.so"):
        (tmp_path / name).write_bytes((BUILD / "modules/fbdev.so").read_bytes())
    server = start(backend="planted", cwd=tmp_path, env={"LD_LIBRARY_PATH": str(tmp_path)})
    assert server.process.wait() == 1 and "there is no module 'planted'" in server.log


@pytest.mark.parametrize("program", [LAMINA, LAMINACTL], ids=lambda path: path.name)
def test_the_build_is_hardened(program):
    elf = subprocess.check_output(["readelf", "-Wa", program], text=True)
    assert "GNU_RELRO" in elf and "BIND_NOW" in elf and "PIE" in elf and "__stack_chk_fail" in elf and " RWE " not in elf
    assert "printf_chk" in elf or "__asan_init" in elf


def test_a_tool_on_the_admin_socket_reads_and_sets_the_clipboard_with_no_window(server):
    server.client().window(argb(RED))
    server.spawn("wl-copy", "--foreground", "secret", admin=True)
    paste = lambda: server.spawn("wl-paste", "-n", admin=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).communicate()[0]
    eventually(lambda: paste() == b"secret")
    assert server.focus() == "test" and not server.layer("wl-clipboard")
