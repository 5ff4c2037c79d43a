<?xml version="1.0" encoding="UTF-8"?>
<protocol name="lamina_layers_v1">
  <description summary="layers with an explicit Z, position and alpha, changed in transactions">
    Later versions only add requests, events and enum entries.
  </description>

  <interface name="lamina_layers_v1" version="3">
    <description summary="makes layers and transactions">
      A layer shows a surface or a colour. Its content and its children are cropped, turned, scaled
      to its size and moved to its position, in that order. Children also fade and hide with it.

      A new layer is visible, opaque, takes input, and lies at 0,0 with Z 0 among the apps of its
      display. Of two layers with one Z, the newer is on top. Stock windows have Z 0.
      A rule in the server's configuration can give all the layers of an app a place and a Z.
    </description>
    <enum name="error">
      <entry name="role" value="0" summary="the surface has another role"/>
    </enum>
    <request name="destroy" type="destructor">
      <description summary="end the manager; its layers go on"/>
    </request>
    <request name="create_layer">
      <description summary="give a surface the role of a layer">
        It shows as soon as a buffer is committed. Without an output it goes on the first display.
        The name is for laminactl, and is cut to 63 bytes.
      </description>
      <arg name="id" type="new_id" interface="lamina_layer_v1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
      <arg name="name" type="string"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true"/>
    </request>
    <request name="create_color_layer">
      <description summary="make a layer of one colour">
        It starts clear and with no size, and as such serves to group others. Its size does not
        scale its children. It takes no input itself.
      </description>
      <arg name="id" type="new_id" interface="lamina_layer_v1"/>
      <arg name="name" type="string"/>
      <arg name="output" type="object" interface="wl_output" allow-null="true"/>
    </request>
    <request name="create_transaction">
      <description summary="begin a set of changes"/>
      <arg name="id" type="new_id" interface="lamina_transaction_v1"/>
    </request>
    <request name="wait_for_app">
      <description summary="for a splash screen">
        The callback is done once a window or layer of another client, outside the background, has
        a buffer on the first display, even if something hides it. That may be so already.
      </description>
      <arg name="callback" type="new_id" interface="wl_callback"/>
    </request>
    <request name="use_arrow" since="2">
      <description summary="undo wl_pointer.set_cursor">
        It does nothing unless the pointer is on a surface of this client.
      </description>
    </request>
  </interface>

  <interface name="lamina_layer_v1" version="3">
    <description summary="a layer"/>
    <enum name="error">
      <entry name="invalid_encoding" value="0" summary="no such encoding"/>
    </enum>
    <enum name="encoding">
      <entry name="bt601" value="0" summary="BT.601, limited range, which is the default"/>
      <entry name="bt601_full" value="1" summary="BT.601, full range"/>
      <entry name="bt709" value="2" summary="BT.709, limited range"/>
      <entry name="bt709_full" value="3" summary="BT.709, full range"/>
    </enum>
    <request name="destroy" type="destructor">
      <description summary="take the layer, and with it its children, off the screen"/>
    </request>
    <request name="set_encoding">
      <description summary="say how YUV buffers become RGB">
        This is pending state of the surface.
      </description>
      <arg name="encoding" type="uint" enum="encoding"/>
    </request>
    <event name="not_found">
      <description summary="lamina_control_v1.get_layer found no such layer, so this object is inert"/>
    </event>
    <request name="allocate" since="3">
      <description summary="ask for memory that its display can show on a plane">
        The allocated event follows at once, so a wl_display.sync tells whether there is any. There is
        none if the display has no plane for that DRM format or is short of memory, or if the process is
        over its quota.
      </description>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="format" type="uint"/>
    </request>
    <event name="allocated" since="3">
      <description summary="a zeroed dmabuf, to be made a buffer through linux-dmabuf">
        Its rows are linear. Chroma planes follow the luma, with half its stride in I420. It counts
        against the quota until every descriptor, mapping and buffer of it is gone.
      </description>
      <arg name="fd" type="fd"/>
      <arg name="stride" type="int"/>
    </event>
  </interface>

  <interface name="lamina_transaction_v1" version="3">
    <description summary="changes that appear in one frame, or not at all">
      Nothing happens before apply. Changes to a layer that is gone by then are left out.
    </description>
    <enum name="error">
      <entry name="invalid_value" value="0" summary="a value is out of range"/>
      <entry name="already_applied" value="1" summary="a request followed apply"/>
      <entry name="no_surface" value="2" summary="commit_surface was given a layer without a surface of this client"/>
    </enum>
    <request name="destroy" type="destructor">
      <description summary="end the object">
        Before apply this abandons the changes. After it they still take effect.
      </description>
    </request>
    <request name="set_z">
      <description summary="set the order among its siblings">
        A child with a negative Z lies beneath the content of its parent.
      </description>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="z" type="int"/>
    </request>
    <request name="set_parent">
      <description summary="move it into another layer, or back among the apps"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="parent" type="object" interface="lamina_layer_v1" allow-null="true"/>
    </request>
    <request name="set_position">
      <description summary="place its top left corner within its parent"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
    </request>
    <request name="set_size">
      <description summary="scale it to this size, or with 0 by 0 not at all"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>
    <request name="set_crop">
      <description summary="show only this part of its content, or with 0 by 0 all"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>
    <request name="set_transform">
      <description summary="turn it">
        0 to 3 turn it clockwise by that many quarters. 4 to 7 do the same and then flip it left to
        right.
      </description>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="transform" type="uint"/>
    </request>
    <request name="set_alpha">
      <description summary="fade it, from 0 to 1"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="alpha" type="fixed"/>
    </request>
    <request name="set_visible">
      <description summary="show or hide it"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="visible" type="uint"/>
    </request>
    <request name="set_takes_input">
      <description summary="with 0, touches and clicks pass through it and its children">
        A colour layer gets no events, and lets them pass until it is given 1.
      </description>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="takes_input" type="uint"/>
    </request>
    <request name="set_color">
      <description summary="set the colour of a colour layer, not premultiplied"/>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="argb" type="uint"/>
    </request>
    <request name="commit_surface">
      <description summary="commit its surface as part of this transaction">
        Use this in place of wl_surface.commit: the pending state of the surface moves into the
        transaction.

        With a swap interval of 0 the new buffer may replace one that was never shown. From 1 to 60,
        the transaction waits until the buffer before has been on screen for that many refreshes.
      </description>
      <arg name="layer" type="object" interface="lamina_layer_v1"/>
      <arg name="swap_interval" type="uint"/>
    </request>
    <request name="apply">
      <description summary="make the changes">
        A transaction waits for earlier ones that name any of its layers.
      </description>
    </request>
    <event name="applied">
      <description summary="the changes are made, and will be in the next frame"/>
    </event>
    <event name="rejected">
      <description summary="nothing was changed">
        The parents would have formed a cycle, or a tree more than 64 deep.
      </description>
      <arg name="reason" type="string"/>
    </event>
  </interface>
</protocol>
