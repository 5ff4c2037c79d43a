<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_layer_shell_unstable_v1">
  <description summary="backgrounds, panels, keyboards and overlays">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwlr_layer_shell_v1" version="4">
    <description summary="makes layer surfaces"/>
    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role"/>
      <entry name="invalid_layer" value="1" summary="no such layer"/>
      <entry name="already_constructed" value="2" summary="the surface already has a buffer"/>
    </enum>
    <enum name="layer">
      <entry name="background" value="0" summary="beneath everything"/>
      <entry name="bottom" value="1" summary="beneath the apps"/>
      <entry name="top" value="2" summary="above the apps"/>
      <entry name="overlay" value="3" summary="above the panels"/>
    </enum>
    <request name="get_layer_surface">
      <description summary="give a surface the role">
        Commit once without a buffer, and draw after the first configure.
      </description>
      <arg name="id" type="new_id" interface="zwlr_layer_surface_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true"/>
      <arg name="layer" type="uint" enum="layer"/>
      <arg name="namespace" type="string"/>
    </request>
    <request name="destroy" type="destructor" since="3">
      <description summary="end the shell; its surfaces go on"/>
    </request>
  </interface>

  <interface name="zwlr_layer_surface_v1" version="4">
    <description summary="a surface that is tied to the edges of a display">
      Its settings take effect with wl_surface.commit.
    </description>
    <enum name="error">
      <entry name="invalid_surface_state" value="0" summary="an answer to a configure that was not sent"/>
      <entry name="invalid_size" value="1" summary="a size of 0 without both of its anchors"/>
      <entry name="invalid_anchor" value="2" summary="no such edge"/>
      <entry name="invalid_keyboard_interactivity" value="3" summary="no such mode"/>
    </enum>
    <enum name="anchor" bitfield="true">
      <entry name="top" value="1" summary="the top edge"/>
      <entry name="bottom" value="2" summary="the bottom edge"/>
      <entry name="left" value="4" summary="the left edge"/>
      <entry name="right" value="8" summary="the right edge"/>
    </enum>
    <enum name="keyboard_interactivity">
      <entry name="none" value="0" summary="never has the keyboard"/>
      <entry name="exclusive" value="1" summary="takes it while above the apps"/>
      <entry name="on_demand" value="2" summary="gets it as a window does"/>
    </enum>
    <request name="set_size">
      <description summary="ask for a size, where 0 stretches between two anchors"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </request>
    <request name="set_anchor">
      <description summary="choose the edges"/>
      <arg name="anchor" type="uint" enum="anchor"/>
    </request>
    <request name="set_exclusive_zone">
      <description summary="reserve room along the edge">
        Above 0, others keep that far from the edge. At 0 the surface keeps clear of the zones of
        others, and at -1 it ignores them.
      </description>
      <arg name="zone" type="int"/>
    </request>
    <request name="set_margin">
      <description summary="keep a distance from the anchored edges"/>
      <arg name="top" type="int"/>
      <arg name="right" type="int"/>
      <arg name="bottom" type="int"/>
      <arg name="left" type="int"/>
    </request>
    <request name="set_keyboard_interactivity">
      <description summary="choose whether it takes keys"/>
      <arg name="keyboard_interactivity" type="uint" enum="keyboard_interactivity"/>
    </request>
    <request name="get_popup">
      <description summary="adopt a popup that was made without a parent"/>
      <arg name="popup" type="object" interface="xdg_popup"/>
    </request>
    <request name="ack_configure">
      <description summary="answer a configure"/>
      <arg name="serial" type="uint"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="take it off the screen"/>
    </request>
    <event name="configure">
      <description summary="the size to draw"/>
      <arg name="serial" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>
    <event name="closed">
      <description summary="it will not be shown again"/>
    </event>
    <request name="set_layer" since="2">
      <description summary="move to another layer"/>
      <arg name="layer" type="uint" enum="zwlr_layer_shell_v1.layer"/>
    </request>
  </interface>
</protocol>
