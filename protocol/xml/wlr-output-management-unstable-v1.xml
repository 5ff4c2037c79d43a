<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_output_management_unstable_v1">
  <description summary="listing and arranging displays">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwlr_output_manager_v1" version="4">
    <description summary="the global"/>
    <event name="head">
      <description summary="a display, whose description follows"/>
      <arg name="head" type="new_id" interface="zwlr_output_head_v1"/>
    </event>
    <event name="done">
      <description summary="the description of all is whole"/>
      <arg name="serial" type="uint"/>
    </event>
    <request name="create_configuration">
      <description summary="begin a change of the state that had this serial"/>
      <arg name="id" type="new_id" interface="zwlr_output_configuration_v1"/>
      <arg name="serial" type="uint"/>
    </request>
    <request name="stop">
      <description summary="send no more"/>
    </request>
    <event name="finished">
      <description summary="the answer to stop, which ends the object"/>
    </event>
  </interface>

  <interface name="zwlr_output_head_v1" version="4">
    <description summary="one display"/>
    <event name="name">
      <description summary="its name"/>
      <arg name="name" type="string"/>
    </event>
    <event name="description">
      <description summary="what it is"/>
      <arg name="description" type="string"/>
    </event>
    <event name="physical_size">
      <description summary="in millimetres"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>
    <event name="mode">
      <description summary="one of its modes"/>
      <arg name="mode" type="new_id" interface="zwlr_output_mode_v1"/>
    </event>
    <event name="enabled">
      <description summary="whether it is on"/>
      <arg name="enabled" type="int"/>
    </event>
    <event name="current_mode">
      <description summary="the mode that it has"/>
      <arg name="mode" type="object" interface="zwlr_output_mode_v1"/>
    </event>
    <event name="position">
      <description summary="among all displays, in logical pixels"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </event>
    <event name="transform">
      <description summary="as wl_output.transform"/>
      <arg name="transform" type="int"/>
    </event>
    <event name="scale">
      <description summary="pixels to a logical pixel"/>
      <arg name="scale" type="fixed"/>
    </event>
    <event name="finished">
      <description summary="it is gone"/>
    </event>
    <event name="make" since="2">
      <description summary="its maker"/>
      <arg name="make" type="string"/>
    </event>
    <event name="model" since="2">
      <description summary="its model"/>
      <arg name="model" type="string"/>
    </event>
    <event name="serial_number" since="2">
      <description summary="its serial number"/>
      <arg name="serial_number" type="string"/>
    </event>
    <request name="release" type="destructor" since="3">
      <description summary="end the object"/>
    </request>
    <enum name="adaptive_sync_state" since="4">
      <entry name="disabled" value="0" summary="it refreshes at a fixed rate"/>
      <entry name="enabled" value="1" summary="it waits for frames"/>
    </enum>
    <event name="adaptive_sync" since="4">
      <description summary="how it refreshes"/>
      <arg name="state" type="uint"/>
    </event>
  </interface>

  <interface name="zwlr_output_mode_v1" version="3">
    <description summary="one mode of a display"/>
    <event name="size">
      <description summary="in pixels of the panel"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </event>
    <event name="refresh">
      <description summary="in millihertz"/>
      <arg name="refresh" type="int"/>
    </event>
    <event name="preferred">
      <description summary="the display likes this one best"/>
    </event>
    <event name="finished">
      <description summary="it is gone"/>
    </event>
    <request name="release" type="destructor" since="3">
      <description summary="end the object"/>
    </request>
  </interface>

  <interface name="zwlr_output_configuration_v1" version="4">
    <description summary="a new state for all displays"/>
    <enum name="error">
      <entry name="already_configured_head" value="1" summary="a display is named twice"/>
      <entry name="unconfigured_head" value="2" summary="a display is left out"/>
      <entry name="already_used" value="3" summary="it has been applied or tested"/>
    </enum>
    <request name="enable_head">
      <description summary="this display is to be on"/>
      <arg name="id" type="new_id" interface="zwlr_output_configuration_head_v1"/>
      <arg name="head" type="object" interface="zwlr_output_head_v1"/>
    </request>
    <request name="disable_head">
      <description summary="this display is to be off"/>
      <arg name="head" type="object" interface="zwlr_output_head_v1"/>
    </request>
    <request name="apply">
      <description summary="put it in force"/>
    </request>
    <request name="test">
      <description summary="only ask whether that would work"/>
    </request>
    <event name="succeeded">
      <description summary="it works"/>
    </event>
    <event name="failed">
      <description summary="it does not, and nothing has changed"/>
    </event>
    <event name="cancelled">
      <description summary="the displays have changed since its serial"/>
    </event>
    <request name="destroy" type="destructor">
      <description summary="end the object, and those of its displays"/>
    </request>
  </interface>

  <interface name="zwlr_output_configuration_head_v1" version="4">
    <description summary="the new state of one display; what is not set stays"/>
    <enum name="error">
      <entry name="already_set" value="1" summary="a property is set twice"/>
      <entry name="invalid_mode" value="2" summary="the mode is of another display"/>
      <entry name="invalid_custom_mode" value="3" summary="the size or the rate makes no sense"/>
      <entry name="invalid_transform" value="4" summary="there is no such transform"/>
      <entry name="invalid_scale" value="5" summary="the scale is not positive"/>
      <entry name="invalid_adaptive_sync_state" value="6" since="4" summary="there is no such state"/>
    </enum>
    <request name="set_mode">
      <description summary="one of its modes"/>
      <arg name="mode" type="object" interface="zwlr_output_mode_v1"/>
    </request>
    <request name="set_custom_mode">
      <description summary="any mode; a rate of 0 leaves that open"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="refresh" type="int"/>
    </request>
    <request name="set_position">
      <description summary="among all displays, in logical pixels"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </request>
    <request name="set_transform">
      <description summary="as wl_output.transform"/>
      <arg name="transform" type="int"/>
    </request>
    <request name="set_scale">
      <description summary="pixels to a logical pixel"/>
      <arg name="scale" type="fixed"/>
    </request>
    <request name="set_adaptive_sync" since="4">
      <description summary="how it is to refresh"/>
      <arg name="state" type="uint"/>
    </request>
  </interface>
</protocol>
