<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_output_power_management_unstable_v1">
  <description summary="switching displays on and off">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwlr_output_power_manager_v1" version="1">
    <description summary="the global"/>
    <request name="get_output_power">
      <description summary="make a switch"/>
      <arg name="id" type="new_id" interface="zwlr_output_power_v1"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
  </interface>

  <interface name="zwlr_output_power_v1" version="1">
    <description summary="the switch of one output"/>
    <enum name="mode">
      <entry name="off" value="0" summary="dark"/>
      <entry name="on" value="1" summary="lit"/>
    </enum>
    <enum name="error">
      <entry name="invalid_mode" value="1" summary="neither on nor off"/>
    </enum>
    <request name="set_mode">
      <description summary="switch it"/>
      <arg name="mode" type="uint"/>
    </request>
    <event name="mode">
      <description summary="its state, at first and after each change"/>
      <arg name="mode" type="uint"/>
    </event>
    <event name="failed">
      <description summary="the switch is of no more use"/>
    </event>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
  </interface>
</protocol>
