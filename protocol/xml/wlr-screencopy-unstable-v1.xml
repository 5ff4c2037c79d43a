<?xml version="1.0" encoding="UTF-8"?>
<protocol name="wlr_screencopy_unstable_v1">
  <description summary="screen capture">
    Lamina's own description of a protocol that stock tools speak. The names and wire signatures are
    those of the original.
  </description>

  <interface name="zwlr_screencopy_manager_v1" version="3">
    <description summary="starts captures"/>
    <request name="capture_output">
      <description summary="capture a whole display">
        The cursor is a layer like any other, so it is captured whenever it shows.
      </description>
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="overlay_cursor" type="int"/>
      <arg name="output" type="object" interface="wl_output"/>
    </request>
    <request name="capture_output_region">
      <description summary="capture a rectangle, given in logical coordinates"/>
      <arg name="frame" type="new_id" interface="zwlr_screencopy_frame_v1"/>
      <arg name="overlay_cursor" type="int"/>
      <arg name="output" type="object" interface="wl_output"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>
    <request name="destroy" type="destructor">
      <description summary="end the manager; its frames go on"/>
    </request>
  </interface>

  <interface name="zwlr_screencopy_frame_v1" version="3">
    <description summary="one capture"/>
    <enum name="error">
      <entry name="already_used" value="0" summary="copy was asked for twice"/>
      <entry name="invalid_buffer" value="1" summary="the buffer is not as announced"/>
    </enum>
    <enum name="flags" bitfield="true">
      <entry name="y_invert" value="1" summary="the rows run from the bottom up"/>
    </enum>
    <event name="buffer">
      <description summary="the wl_shm buffer to bring"/>
      <arg name="format" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
      <arg name="stride" type="uint"/>
    </event>
    <request name="copy">
      <description summary="fill the buffer with what is on the display"/>
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>
    <event name="flags">
      <description summary="how to read the buffer"/>
      <arg name="flags" type="uint" enum="flags"/>
    </event>
    <event name="ready">
      <description summary="the buffer is filled"/>
      <arg name="tv_sec_hi" type="uint"/>
      <arg name="tv_sec_lo" type="uint"/>
      <arg name="tv_nsec" type="uint"/>
    </event>
    <event name="failed">
      <description summary="the capture cannot be made"/>
    </event>
    <request name="destroy" type="destructor">
      <description summary="end the capture"/>
    </request>
    <request name="copy_with_damage" since="2">
      <description summary="as copy, once something differs from the manager's last capture"/>
      <arg name="buffer" type="object" interface="wl_buffer"/>
    </request>
    <event name="damage" since="2">
      <description summary="what differs, before ready"/>
      <arg name="x" type="uint"/>
      <arg name="y" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>
    <event name="linux_dmabuf" since="3">
      <description summary="never sent by Lamina"/>
      <arg name="format" type="uint"/>
      <arg name="width" type="uint"/>
      <arg name="height" type="uint"/>
    </event>
    <event name="buffer_done" since="3">
      <description summary="no more kinds of buffer follow"/>
    </event>
  </interface>
</protocol>
