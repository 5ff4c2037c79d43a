<?xml version="1.0" encoding="UTF-8"?>
<protocol name="ext_data_control_v1">
  <copyright>
    Copyright © 2018 Simon Ser
    Copyright © 2019 Ivan Molodetskikh
    Copyright © 2024 Neal Gompa

    Permission to use, copy, modify, distribute, and sell this
    software and its documentation for any purpose is hereby granted
    without fee, provided that the above copyright notice appear in
    all copies and that both that copyright notice and this permission
    notice appear in supporting documentation, and that the name of
    the copyright holders not be used in advertising or publicity
    pertaining to distribution of the software without specific,
    written prior permission.  The copyright holders make no
    representations about the suitability of this software for any
    purpose.  It is provided "as is" without express or implied
    warranty.

    THE COPYRIGHT HOLDERS DISCLAIM ALL WARRANTIES WITH REGARD TO THIS
    SOFTWARE, INCLUDING ALL IMPLIED WARRANTIES OF MERCHANTABILITY AND
    FITNESS, IN NO EVENT SHALL THE COPYRIGHT HOLDERS BE LIABLE FOR ANY
    SPECIAL, INDIRECT OR CONSEQUENTIAL DAMAGES OR ANY DAMAGES
    WHATSOEVER RESULTING FROM LOSS OF USE, DATA OR PROFITS, WHETHER IN
    AN ACTION OF CONTRACT, NEGLIGENCE OR OTHER TORTIOUS ACTION,
    ARISING OUT OF OR IN CONNECTION WITH THE USE OR PERFORMANCE OF
    THIS SOFTWARE.
  </copyright>

  <description summary="the selections, for tools that have no window">
    The names and wire signatures of the original, without its descriptions.
  </description>

  <interface name="ext_data_control_manager_v1" version="1">
    <request name="create_data_source">
      <arg name="id" type="new_id" interface="ext_data_control_source_v1"/>
    </request>
    <request name="get_data_device">
      <arg name="id" type="new_id" interface="ext_data_control_device_v1"/>
      <arg name="seat" type="object" interface="wl_seat"/>
    </request>
    <request name="destroy" type="destructor"/>
  </interface>

  <interface name="ext_data_control_device_v1" version="1">
    <request name="set_selection">
      <arg name="source" type="object" interface="ext_data_control_source_v1" allow-null="true"/>
    </request>
    <request name="destroy" type="destructor"/>
    <event name="data_offer">
      <arg name="id" type="new_id" interface="ext_data_control_offer_v1"/>
    </event>
    <event name="selection">
      <arg name="id" type="object" interface="ext_data_control_offer_v1" allow-null="true"/>
    </event>
    <event name="finished"/>
    <event name="primary_selection">
      <arg name="id" type="object" interface="ext_data_control_offer_v1" allow-null="true"/>
    </event>
    <request name="set_primary_selection">
      <arg name="source" type="object" interface="ext_data_control_source_v1" allow-null="true"/>
    </request>
    <enum name="error">
      <entry name="used_source" value="1"/>
    </enum>
  </interface>

  <interface name="ext_data_control_source_v1" version="1">
    <enum name="error">
      <entry name="invalid_offer" value="1"/>
    </enum>
    <request name="offer">
      <arg name="mime_type" type="string"/>
    </request>
    <request name="destroy" type="destructor"/>
    <event name="send">
      <arg name="mime_type" type="string"/>
      <arg name="fd" type="fd"/>
    </event>
    <event name="cancelled"/>
  </interface>

  <interface name="ext_data_control_offer_v1" version="1">
    <request name="receive">
      <arg name="mime_type" type="string"/>
      <arg name="fd" type="fd"/>
    </request>
    <request name="destroy" type="destructor"/>
    <event name="offer">
      <arg name="mime_type" type="string"/>
    </event>
  </interface>
</protocol>
