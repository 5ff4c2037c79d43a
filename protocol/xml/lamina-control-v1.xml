<?xml version="1.0" encoding="UTF-8"?>
<protocol name="lamina_control_v1">
  <description summary="what laminactl asks of the server">
    Offered on the admin socket only, but for lamina_actions_v1. Later versions only add requests, events and enum entries.
  </description>

  <interface name="lamina_control_v1" version="6">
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
      <description summary="list the displays, layers, slots and buffers">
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
      <description summary="answer once the picture has not changed for so long">
        Time counts only as far as the apps are given a processor, and the answer waits for any
        configure or ping that is unanswered. It fails if the picture has what an app that has crashed last showed.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="milliseconds" type="uint"/>
    </request>
    <request name="wait_layer">
      <description summary="answer once a layer of this name is on screen, and its app answers"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="layer" type="string"/>
    </request>
    <request name="wait_reader">
      <description summary="answer once the client that gets the keys has room for more">
        Keys wait for a client only up to a limit, so call this between them.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
    <request name="get_layer">
      <description summary="get a layer of any client, for use in transactions">
        Destroying the object leaves the layer alone. If no layer has the name, it may be that of
        an app's section; the object then stands for all that the section shows, and cannot be a parent.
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
        Answered once its program runs, or none of its processes is left. It fails if the program cannot be run.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="app" type="string"/>
      <arg name="order" type="uint" enum="order"/>
    </request>
    <request name="raise" since="3">
      <description summary="bring a window before the others of its Z, and give it the keys">
        The pattern may have * and ?. It is tried on app ids, on titles, as a section's name, and
        on the names of layers and bars.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="pattern" type="string"/>
    </request>
    <request name="wait_still_outside" since="4">
      <description summary="wait_still, for all but some parts of one display">
        Each of up to 64 masks is four 32-bit numbers: x, y, width and height.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="milliseconds" type="uint"/>
      <arg name="masks" type="array"/>
    </request>
    <request name="wait_window" since="4">
      <description summary="answer once such a layer is on screen, or once no client has one that is not hidden">
        The title is a pattern, as in raise. Null stands for any name, or any title.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="layer" type="string" allow-null="true"/>
      <arg name="title" type="string" allow-null="true"/>
      <arg name="gone" type="uint"/>
    </request>
    <request name="wait_press" since="4">
      <description summary="answer once the client last pressed has had its chance to read that">
        That is when it has read its events, when it sleeps, or after two seconds.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
    <request name="wait_x11" since="4">
      <description summary="answer once the X11 app that has the keys, if any, has caught up">
        Such an app reads a key by the keymap that holds when it gets to it, not when it was pressed.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
    <request name="key" since="4">
      <description summary="press or release a key of a US keyboard, by its evdev code">
        It stays down when this object ends.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="key" type="uint"/>
      <arg name="pressed" type="uint"/>
    </request>
    <request name="close" since="4">
      <description summary="ask a window to close">
        The pattern is as in raise. Null is the window that has the keys.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="pattern" type="string" allow-null="true"/>
    </request>
    <request name="resize" since="4">
      <description summary="give the panel another size, until the configuration is reloaded"/>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
    </request>
    <request name="capture_alive" since="5">
      <description summary="capture, once the apps in the picture have answered a ping">
        It fails if the picture has what an app that has crashed last showed. Only apps within the region
        count, unless that is empty, and outside the masks, which are as in wait_still_outside.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="display" type="string" allow-null="true"/>
      <arg name="view" type="uint" enum="view"/>
      <arg name="x" type="int"/>
      <arg name="y" type="int"/>
      <arg name="width" type="int"/>
      <arg name="height" type="int"/>
      <arg name="masks" type="array"/>
    </request>
    <request name="environment" since="6">
      <description summary="list the variables that tell a program of the keymap and the cursor">
        Answered with records.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
    </request>
  </interface>

  <interface name="lamina_actions_v1" version="6">
    <description summary="carries out those of laminactl's commands that change the server's state">
      Offered on the admin socket, and on the other to the apps that Lamina has started and does not trust.
      Those may do only what may-blank and may-launch in their section allow. Its version is that of its replies.
    </description>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <request name="act">
      <description summary="carry out layer, raise, close, app, screen, brightness, rotate, resize or scene">
        The words are laminactl's arguments, each ended by a zero byte.
      </description>
      <arg name="reply" type="new_id" interface="lamina_reply_v1"/>
      <arg name="words" type="array"/>
    </request>
  </interface>

  <interface name="lamina_watcher_v1" version="1">
    <description summary="tells what happens">
      The first events give the present state.
    </description>
    <request name="destroy" type="destructor">
      <description summary="end the object"/>
    </request>
    <event name="event">
      <description summary="one event, as the heading of a section names it">
        Any string but the kind may be empty. All are UTF-8 without control characters. The text may come from an app.
      </description>
      <arg name="kind" type="string"/>
      <arg name="name" type="string"/>
      <arg name="state" type="string"/>
      <arg name="text" type="string"/>
      <arg name="initial" type="uint" summary="1 if it is a part of the present state"/>
    </event>
  </interface>

  <interface name="lamina_reply_v1" version="6">
    <description summary="the answer to one request">
      Exactly one event is sent, after any remarks.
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
    <request name="give_up" since="4">
      <description summary="end a wait with failed, whose reason says what it still waited for">
        It does nothing to one that has been answered, or to a calibration.
      </description>
    </request>
    <event name="remark" since="5">
      <description summary="something that a person should know about the answer"/>
      <arg name="text" type="string"/>
    </event>
  </interface>
</protocol>
