<?xml version="1.0" encoding="UTF-8"?>
<protocol name="xdg_toplevel_icon_v1">
  <copyright>
    Copyright © 2023-2024 Matthias Klumpp
    Copyright ©      2024 David Edmundson

    Permission is hereby granted, free of charge, to any person obtaining a
    copy of this software and associated documentation files (the "Software"),
    to deal in the Software without restriction, including without limitation
    the rights to use, copy, modify, merge, publish, distribute, sublicense,
    and/or sell copies of the Software, and to permit persons to whom the
    Software is furnished to do so, subject to the following conditions:

    The above copyright notice and this permission notice (including the next
    paragraph) shall be included in all copies or substantial portions of the
    Software.

    THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
    IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
    FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT.  IN NO EVENT SHALL
    THE AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
    LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING
    FROM, OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER
    DEALINGS IN THE SOFTWARE.
  </copyright>

  <description summary="icons of windows">
    The names and wire signatures of the original, without its descriptions.
  </description>

  <interface name="xdg_toplevel_icon_manager_v1" version="1">
    <request name="destroy" type="destructor"/>
    <request name="create_icon">
      <arg name="id" type="new_id" interface="xdg_toplevel_icon_v1"/>
    </request>
    <request name="set_icon">
      <arg name="toplevel" type="object" interface="xdg_toplevel"/>
      <arg name="icon" type="object" interface="xdg_toplevel_icon_v1" allow-null="true"/>
    </request>
    <event name="icon_size">
      <arg name="size" type="int"/>
    </event>
    <event name="done"/>
  </interface>

  <interface name="xdg_toplevel_icon_v1" version="1">
    <enum name="error">
      <entry name="invalid_buffer" value="1"/>
      <entry name="immutable" value="2"/>
      <entry name="no_buffer" value="3"/>
    </enum>
    <request name="destroy" type="destructor"/>
    <request name="set_name">
      <arg name="icon_name" type="string"/>
    </request>
    <request name="add_buffer">
      <arg name="buffer" type="object" interface="wl_buffer"/>
      <arg name="scale" type="int"/>
    </request>
  </interface>
</protocol>
