<?xml version="1.0" encoding="UTF-8"?>
<protocol name="text_input_unstable_v2">
  <description summary="text fields, as Qt speaks of them">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwp_text_input_v2" version="1">
    <description summary="the text fields of one client"/>
    <enum name="update_state">
      <entry name="change" value="0" summary="the field has changed"/>
      <entry name="full" value="1" summary="all of its state was sent again"/>
      <entry name="reset" value="2" summary="its text was replaced"/>
      <entry name="enter" value="3" summary="it is another field"/>
    </enum>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <request name="enable">
      <description summary="a field of this surface wants text"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
    <request name="disable">
      <description summary="none does"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
    <request name="show_input_panel">
      <description summary="ask for the on-screen keyboard"/>
    </request>
    <request name="hide_input_panel">
      <description summary="send it away"/>
    </request>
    <request name="set_surrounding_text">
      <description summary="the text around the caret, with offsets in bytes"/>
      <arg name="text" type="string"/>
      <arg name="cursor" type="int"/>
      <arg name="anchor" type="int"/>
    </request>
    <request name="set_content_type">
      <description summary="as in version 3, whose purposes have a PIN at 9 besides"/>
      <arg name="hint" type="uint"/>
      <arg name="purpose" type="uint"/>
    </request>
    <request name="set_cursor_rectangle">
      <description summary="where the caret is on the surface"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>
    <request name="set_preferred_language">
      <description summary="the language of the field"/>
      <arg name="language" type="string"/>
    </request>
    <request name="update_state">
      <description summary="apply what has been set"/>
      <arg name="serial" type="uint"/>
      <arg name="reason" type="uint"/>
    </request>
    <event name="enter">
      <description summary="the surface has the keys"/>
      <arg name="serial" type="uint"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </event>
    <event name="leave">
      <description summary="it has lost them"/>
      <arg name="serial" type="uint"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </event>
    <event name="input_panel_state">
      <description summary="whether the keyboard shows, and what it covers"/>
      <arg name="state" type="uint"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>
    <event name="preedit_string">
      <description summary="the text being composed, and what to keep of it on a reset"/>
      <arg name="text" type="string"/>
      <arg name="commit" type="string"/>
    </event>
    <event name="preedit_styling">
      <description summary="the look of a part of the next preedit"/>
      <arg name="index" type="uint"/>
      <arg name="length" type="uint"/>
      <arg name="style" type="uint"/>
    </event>
    <event name="preedit_cursor">
      <description summary="the caret within the next preedit; negative hides it"/>
      <arg name="index" type="int"/>
    </event>
    <event name="commit_string">
      <description summary="insert text, in place of any preedit"/>
      <arg name="text" type="string"/>
    </event>
    <event name="cursor_position">
      <description summary="move the caret, with the next commit_string"/>
      <arg name="index" type="int"/>
      <arg name="anchor" type="int"/>
    </event>
    <event name="delete_surrounding_text">
      <description summary="delete bytes, with the next commit_string"/>
      <arg name="before_length" type="uint"/>
      <arg name="after_length" type="uint"/>
    </event>
    <event name="modifiers_map">
      <description summary="the names of the modifiers of keysym"/>
      <arg name="map" type="array"/>
    </event>
    <event name="keysym">
      <description summary="a key, by its symbol"/>
      <arg name="time" type="uint"/>
      <arg name="sym" type="uint"/>
      <arg name="state" type="uint"/>
      <arg name="modifiers" type="uint"/>
    </event>
    <event name="language">
      <description summary="the language of the text"/>
      <arg name="language" type="string"/>
    </event>
    <event name="text_direction">
      <description summary="the direction of the text"/>
      <arg name="direction" type="uint"/>
    </event>
    <event name="configure_surrounding_text">
      <description summary="how much surrounding text is wanted"/>
      <arg name="before_cursor" type="int"/>
      <arg name="after_cursor" type="int"/>
    </event>
    <event name="input_method_changed">
      <description summary="send all state again"/>
      <arg name="serial" type="uint"/>
      <arg name="flags" type="uint"/>
    </event>
  </interface>

  <interface name="zwp_text_input_manager_v2" version="1">
    <description summary="the global"/>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <request name="get_text_input">
      <description summary="make a text input"/>
      <arg name="id" type="new_id" interface="zwp_text_input_v2"/>
      <arg name="seat" type="object" interface="wl_seat"/>
    </request>
  </interface>
</protocol>
