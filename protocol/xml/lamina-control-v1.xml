<?xml version="1.0" encoding="UTF-8"?>
<protocol name="lamina_control_v1">
  <description summary="what laminactl asks of the server">
    Offered on the admin socket only. Later versions only add requests, events and enum entries.
  </description>

  <interface name="lamina_control_v1" version="3">
    <description summary="reads the screen, injects input and reaches any layer">
      A display is given by name. Without one, a request means the first display; set_power,
      set_brightness and wait_still then mean all, and calibrate the one that touches go to.
      Coordinates are pixels of the upright picture, as in a screenshot.
    </description>
    <enum name="view">
      <entry name="upright" value="0" summary="as clients see it"/>
      <entry name="panel" value="1" summary="as the panel holds it"/>
    </enum>
    <enum name="phase">
      <entry name="down" value="0" summary="a finger lands"/>
      <entry name="move" value="1" summary="it moves"/>
      <entry name="up" value="2" summary="it lifts"/>
    </enum>
    <enum name="order" since="3">
      <entry name="start" value="0" summary="unless it runs"/>
      <entry name="stop" value="1" summary="until it is started, or the configuration changes"/>
      <entry name="restart" value="2" summary="whether or not it runs"/>
    </enum>
    <request name="destroy" type="destructor">
      <description summary="end the object, and lift the fingers and buttons that it holds down"/>
    </request>
    <request name="dump">
      <description summary="list the displays, layers and buffers">
        Answered with records.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
    <request name="latency">
      <description summary="list the times of the latest frames of a layer">
        Answered with records.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="layer" type="string"/>
    </request>
    <request name="capture">
      <description summary="copy the displayed buffer">
        Changes that are under way are painted first. Answered with picture.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="view" type="uint" enum="view"/>
    </request>
    <request name="wait_still">
      <description summary="answer once the picture has not changed for so long"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="milliseconds" type="uint"/>
    </request>
    <request name="wait_layer">
      <description summary="answer once a layer of this name is on screen"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="layer" type="string"/>
    </request>
    <request name="wait_reader">
      <description summary="answer once the client that gets the keys has room for more">
        A client that is far behind loses keys, so call this between them.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
    <request name="get_layer">
      <description summary="get a layer of any client, for use in transactions">
        Destroying the object leaves the layer alone.
      </description>
      <arg name="id" type="new_id" interface="lamina_layer_v1"/>
      <arg name="layer" type="string"/>
    </request>
    <request name="touch">
      <description summary="use one of ten fingers"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="slot" type="uint"/>
      <arg name="phase" type="uint" enum="phase"/>
      <arg name="x" type="fixed"/>
      <arg name="y" type="fixed"/>
    </request>
    <request name="move_pointer">
      <description summary="move the mouse"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="x" type="fixed"/>
      <arg name="y" type="fixed"/>
    </request>
    <request name="button">
      <description summary="press or release a mouse button, by its evdev code"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="button" type="uint"/>
      <arg name="pressed" type="uint"/>
    </request>
    <request name="scroll">
      <description summary="turn the wheel by notches"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="right" type="int"/>
      <arg name="down" type="int"/>
    </request>
    <request name="set_power">
      <description summary="switch the panel on or off"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="on" type="uint"/>
    </request>
    <request name="rotate">
      <description summary="turn the picture clockwise on the panel"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="degrees" type="uint"/>
    </request>
    <request name="calibrate">
      <description summary="show targets, and store the touch calibration">
        Answered once the last target has been touched.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
    </request>
    <request name="status" since="2">
      <description summary="list the state of displays, inputs and apps, and what is amiss">
        Answered with records, at once.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
    <request name="set_brightness" since="2">
      <description summary="set the backlight, from 0 to 100"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="percent" type="uint"/>
    </request>
    <request name="order_app" since="3">
      <description summary="start, stop or restart a supervised app">
        Answered once its new run has begun, or none of its processes is left.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="app" type="string"/>
      <arg name="order" type="uint" enum="order"/>
    </request>
    <request name="raise" since="3">
      <description summary="bring a window before the others of its Z, and give it the keys">
        The pattern may have * and ?. It is tried on app ids, and then on titles.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="pattern" type="string"/>
    </request>
  </interface>

  <interface name="lamina_reply_v1" version="3">
    <description summary="the answer to one request">
      Exactly one event is sent.
    </description>
    <request name="destroy" type="destructor">
      <description summary="end the object, and with it any wait"/>
    </request>
    <event name="done">
      <description summary="it worked"/>
    </event>
    <event name="failed">
      <description summary="it did not"/>
      <arg name="reason" type="string"/>
    </event>
    <event name="picture">
      <description summary="a picture in XRGB8888, at the start of the file"/>
      <arg name="fd" type="fd"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="stride" type="int"/>
    </event>
    <event name="records">
      <description summary="a file of UTF-8 text, to be read from its start">
        Each line is a record: its kind, then its fields, parted by tabs. A field is
        NAME:TYPE=VALUE. The types are s (text without control characters), n (a number), b (0 or
        1), r (a rectangle, as x,y,width,height) and R (any number of rectangles, parted by spaces).
        Readers must pass over kinds, names and types that they do not know.
      </description>
      <arg name="fd" type="fd"/>
    </event>
  </interface>
</protocol>
