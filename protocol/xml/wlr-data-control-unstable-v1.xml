<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_data_control_unstable_v1">
  <description summary="the clipboard, for tools that have no window">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwlr_data_control_manager_v1" version="2">
    <description summary="the global"/>
    <request name="create_data_source">
      <description summary="make a source"/>
      <arg name="id" type="new_id" interface="zwlr_data_control_source_v1"/>
    </request>
    <request name="get_data_device">
      <description summary="make a device"/>
      <arg name="id" type="new_id" interface="zwlr_data_control_device_v1"/>
      <arg name="seat" type="object" interface="wl_seat"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
  </interface>

  <interface name="zwlr_data_control_device_v1" version="2">
    <description summary="follows and sets the clipboard"/>
    <enum name="error">
      <entry name="used_source" value="1" summary="the source has been used before"/>
    </enum>
    <request name="set_selection">
      <description summary="set the clipboard, or clear it"/>
      <arg name="source" type="object" interface="zwlr_data_control_source_v1" allow-null="true"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <event name="data_offer">
      <description summary="a new offer, whose types follow"/>
      <arg name="id" type="new_id" interface="zwlr_data_control_offer_v1"/>
    </event>
    <event name="selection">
      <description summary="the clipboard is now this offer, or empty"/>
      <arg name="id" type="object" interface="zwlr_data_control_offer_v1" allow-null="true"/>
    </event>
    <event name="finished">
      <description summary="the device is of no more use"/>
    </event>
    <event name="primary_selection" since="2">
      <description summary="as selection; never sent by a server that has no primary selection"/>
      <arg name="id" type="object" interface="zwlr_data_control_offer_v1" allow-null="true"/>
    </event>
    <request name="set_primary_selection" since="2">
      <description summary="as set_selection; such a server ignores it"/>
      <arg name="source" type="object" interface="zwlr_data_control_source_v1" allow-null="true"/>
    </request>
  </interface>

  <interface name="zwlr_data_control_source_v1" version="1">
    <description summary="data that this client has"/>
    <enum name="error">
      <entry name="invalid_offer" value="1" summary="a type came after the source was used"/>
    </enum>
    <request name="offer">
      <description summary="add a type"/>
      <arg name="mime_type" type="string"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <event name="send">
      <description summary="write the data, and close the descriptor"/>
      <arg name="mime_type" type="string"/>
      <arg name="fd" type="fd"/>
    </event>
    <event name="cancelled">
      <description summary="it is no longer the clipboard"/>
    </event>
  </interface>

  <interface name="zwlr_data_control_offer_v1" version="1">
    <description summary="data that some client has"/>
    <request name="receive">
      <description summary="have the data written to the descriptor"/>
      <arg name="mime_type" type="string"/>
      <arg name="fd" type="fd"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <event name="offer">
      <description summary="one of its types"/>
      <arg name="mime_type" type="string"/>
    </event>
  </interface>
</protocol>
