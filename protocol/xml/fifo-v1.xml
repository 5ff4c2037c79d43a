<?xml version="1.0" encoding="UTF-8"?>
<protocol name="fifo_v1">
  <copyright>
    Copyright © 2023 Valve Corporation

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

  <description summary="commits that wait for a refresh">
    The names and wire signatures of the original, without its descriptions.
  </description>

  <interface name="wp_fifo_manager_v1" version="1">
    <enum name="error">
      <entry name="already_exists" value="0"/>
    </enum>
    <request name="destroy" type="destructor"/>
    <request name="get_fifo">
      <arg name="id" type="new_id" interface="wp_fifo_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
  </interface>

  <interface name="wp_fifo_v1" version="1">
    <enum name="error">
      <entry name="surface_destroyed" value="0"/>
    </enum>
    <request name="set_barrier"/>
    <request name="wait_barrier"/>
    <request name="destroy" type="destructor"/>
  </interface>
</protocol>
