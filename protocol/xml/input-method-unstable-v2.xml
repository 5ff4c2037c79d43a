<?xml version="1.0" encoding="UTF-8"?>
<protocol name="input_method_unstable_v2">
  <description summary="input methods and on-screen keyboards">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwp_input_method_v2" version="1">
    <description summary="the other end of zwp_text_input_v3">
      Events take effect with done, and requests with commit. Offsets count bytes of UTF-8.
    </description>
    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role"/>
    </enum>
    <event name="activate">
      <description summary="a text field has the focus, and all state starts afresh"/>
    </event>
    <event name="deactivate">
      <description summary="no text field has the focus"/>
    </event>
    <event name="surrounding_text">
      <description summary="the text around the caret"/>
      <arg name="text" type="string"/>
      <arg name="cursor" type="uint"/>
      <arg name="anchor" type="uint"/>
    </event>
    <event name="text_change_cause">
      <description summary="who changed that text"/>
      <arg name="cause" type="uint"/>
    </event>
    <event name="content_type">
      <description summary="what the field is for"/>
      <arg name="hint" type="uint"/>
      <arg name="purpose" type="uint"/>
    </event>
    <event name="done">
      <description summary="the events so far apply"/>
    </event>
    <request name="commit_string">
      <description summary="insert text"/>
      <arg name="text" type="string"/>
    </request>
    <request name="set_preedit_string">
      <description summary="show text that is being composed"/>
      <arg name="text" type="string"/>
      <arg name="cursor_begin" type="int"/>
      <arg name="cursor_end" type="int"/>
    </request>
    <request name="delete_surrounding_text">
      <description summary="delete around the caret"/>
      <arg name="before_length" type="uint"/>
      <arg name="after_length" type="uint"/>
    </request>
    <request name="commit">
      <description summary="send the requests so far to the field"/>
      <arg name="serial" type="uint"/>
    </request>
    <request name="get_input_popup_surface">
      <description summary="show a surface beside the caret while a field is active"/>
      <arg name="id" type="new_id" interface="zwp_input_popup_surface_v2"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
    <request name="grab_keyboard">
      <description summary="receive keys in place of the app"/>
      <arg name="keyboard" type="new_id" interface="zwp_input_method_keyboard_grab_v2"/>
    </request>
    <event name="unavailable">
      <description summary="the seat already has an input method, so this one is inert"/>
    </event>
    <request name="destroy" type="destructor">
      <description summary="end the input method"/>
    </request>
  </interface>

  <interface name="zwp_input_popup_surface_v2" version="1">
    <description summary="a surface beside the caret"/>
    <event name="text_input_rectangle">
      <description summary="where the caret is, seen from this surface"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>
    <request name="destroy" type="destructor">
      <description summary="take it off the screen"/>
    </request>
  </interface>

  <interface name="zwp_input_method_keyboard_grab_v2" version="1">
    <description summary="the keys of the seat">
      The events are those of wl_keyboard.
    </description>
    <event name="keymap">
      <description summary="the keymap of the keys that follow"/>
      <arg name="format" type="uint"/>
      <arg name="fd" type="fd"/>
      <arg name="size" type="uint"/>
    </event>
    <event name="key">
      <description summary="a key went down or up"/>
      <arg name="serial" type="uint"/>
      <arg name="time" type="uint"/>
      <arg name="key" type="uint"/>
      <arg name="state" type="uint"/>
    </event>
    <event name="modifiers">
      <description summary="the modifiers changed"/>
      <arg name="serial" type="uint"/>
      <arg name="mods_depressed" type="uint"/>
      <arg name="mods_latched" type="uint"/>
      <arg name="mods_locked" type="uint"/>
      <arg name="group" type="uint"/>
    </event>
    <request name="release" type="destructor">
      <description summary="give the keys back"/>
    </request>
    <event name="repeat_info">
      <description summary="how keys repeat"/>
      <arg name="rate" type="int"/>
      <arg name="delay" type="int"/>
    </event>
  </interface>

  <interface name="zwp_input_method_manager_v2" version="1">
    <description summary="makes input methods"/>
    <request name="get_input_method">
      <description summary="become the input method of the seat"/>
      <arg name="seat" type="object" interface="wl_seat"/>
      <arg name="input_method" type="new_id" interface="zwp_input_method_v2"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the manager; its input methods go on"/>
    </request>
  </interface>
</protocol>
