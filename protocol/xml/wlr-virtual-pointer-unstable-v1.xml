<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_virtual_pointer_unstable_v1">
  <description summary="pointers made of software">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwlr_virtual_pointer_v1" version="2">
    <description summary="a mouse">
      Buttons, axes and sources have the numbers of wl_pointer.
    </description>
    <enum name="error">
      <entry name="invalid_axis" value="0" summary="no such axis"/>
      <entry name="invalid_axis_source" value="1" summary="no such source"/>
    </enum>
    <request name="motion">
      <description summary="move by a distance"/>
      <arg name="time" type="uint"/>
      <arg name="dx" type="fixed"/>
      <arg name="dy" type="fixed"/>
    </request>
    <request name="motion_absolute">
      <description summary="move to a fraction of the display"/>
      <arg name="time" type="uint"/>
      <arg name="x" type="uint"/>
      <arg name="y" type="uint"/>
      <arg name="x_extent" type="uint"/>
      <arg name="y_extent" type="uint"/>
    </request>
    <request name="button">
      <description summary="press or release a button"/>
      <arg name="time" type="uint"/>
      <arg name="button" type="uint"/>
      <arg name="state" type="uint"/>
    </request>
    <request name="axis">
      <description summary="scroll by a distance"/>
      <arg name="time" type="uint"/>
      <arg name="axis" type="uint"/>
      <arg name="value" type="fixed"/>
    </request>
    <request name="frame">
      <description summary="end a group of requests"/>
    </request>
    <request name="axis_source">
      <description summary="say what scrolls"/>
      <arg name="axis_source" type="uint"/>
    </request>
    <request name="axis_stop">
      <description summary="end a scroll"/>
      <arg name="time" type="uint"/>
      <arg name="axis" type="uint"/>
    </request>
    <request name="axis_discrete">
      <description summary="scroll by notches"/>
      <arg name="time" type="uint"/>
      <arg name="axis" type="uint"/>
      <arg name="value" type="fixed"/>
      <arg name="discrete" type="int"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="remove the pointer, and release its buttons"/>
    </request>
  </interface>

  <interface name="zwlr_virtual_pointer_manager_v1" version="2">
    <description summary="makes virtual pointers"/>
    <request name="create_virtual_pointer">
      <description summary="add a pointer, whose absolute motion spans the first display"/>
      <arg name="seat" type="object" interface="wl_seat" allow-null="true"/>
      <arg name="id" type="new_id" interface="zwlr_virtual_pointer_v1"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the manager; its pointers go on"/>
    </request>
    <request name="create_virtual_pointer_with_output" since="2">
      <description summary="add a pointer, whose absolute motion spans this display"/>
      <arg name="seat" type="object" interface="wl_seat" allow-null="true"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true"/>
      <arg name="id" type="new_id" interface="zwlr_virtual_pointer_v1"/>
    </request>
  </interface>
</protocol>
