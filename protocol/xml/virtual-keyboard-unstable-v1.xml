<?xml version="1.0" encoding="UTF-8"?>
<protocol name="virtual_keyboard_unstable_v1">
  <description summary="keyboards made of software">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwp_virtual_keyboard_v1" version="1">
    <description summary="a keyboard with a keymap of its own"/>
    <enum name="error">
      <entry name="no_keymap" value="0" summary="a key came before a usable keymap"/>
    </enum>
    <request name="keymap">
      <description summary="set the keymap, as in wl_keyboard.keymap"/>
      <arg name="format" type="uint"/>
      <arg name="fd" type="fd"/>
      <arg name="size" type="uint"/>
    </request>
    <request name="key">
      <description summary="press or release a key"/>
      <arg name="time" type="uint"/>
      <arg name="key" type="uint"/>
      <arg name="state" type="uint"/>
    </request>
    <request name="modifiers">
      <description summary="set the modifiers"/>
      <arg name="mods_depressed" type="uint"/>
      <arg name="mods_latched" type="uint"/>
      <arg name="mods_locked" type="uint"/>
      <arg name="group" type="uint"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="remove the keyboard, and release its keys"/>
    </request>
  </interface>

  <interface name="zwp_virtual_keyboard_manager_v1" version="1">
    <description summary="makes virtual keyboards"/>
    <enum name="error">
      <entry name="unauthorized" value="0" summary="the client may not type"/>
    </enum>
    <request name="create_virtual_keyboard">
      <description summary="add a keyboard to the seat"/>
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="id" type="new_id" interface="zwp_virtual_keyboard_v1"/>
    </request>
  </interface>
</protocol>
