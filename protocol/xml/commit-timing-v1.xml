<?xml version="1.0" encoding="UTF-8"?>
<protocol name="commit_timing_v1">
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

  <description summary="commits that wait for a time">
    The names and wire signatures of the original, without its descriptions.
  </description>

  <interface name="wp_commit_timing_manager_v1" version="1">
    <enum name="error">
      <entry name="commit_timer_exists" value="0"/>
    </enum>
    <request name="destroy" type="destructor"/>
    <request name="get_timer">
      <arg name="id" type="new_id" interface="wp_commit_timer_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
  </interface>

  <interface name="wp_commit_timer_v1" version="1">
    <enum name="error">
      <entry name="invalid_timestamp" value="0"/>
      <entry name="timestamp_exists" value="1"/>
      <entry name="surface_destroyed" value="2"/>
    </enum>
    <request name="set_timestamp">
      <arg name="tv_sec_hi" type="uint"/>
      <arg name="tv_sec_lo" type="uint"/>
      <arg name="tv_nsec" type="uint"/>
    </request>
    <request name="destroy" type="destructor"/>
  </interface>
</protocol>
