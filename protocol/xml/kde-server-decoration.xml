<?xml version="1.0" encoding="UTF-8"?>
<protocol name="kde_server_decoration">
  <description summary="who draws a window's frame, as GTK asks it">
    The messages of KDE's protocol, which GTK speaks in place of
    xdg-decoration. A mode is 0 for no frame, 1 for the client's, and 2 for
    the server's.
  </description>

  <interface name="org_kde_kwin_server_decoration_manager" version="1">
    <request name="create">
      <arg name="id" type="new_id" interface="org_kde_kwin_server_decoration"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
    <event name="default_mode">
      <arg name="mode" type="uint"/>
    </event>
  </interface>

  <interface name="org_kde_kwin_server_decoration" version="1">
    <request name="release" type="destructor"/>
    <request name="request_mode">
      <arg name="mode" type="uint"/>
    </request>
    <event name="mode">
      <arg name="mode" type="uint"/>
    </event>
  </interface>
</protocol>
