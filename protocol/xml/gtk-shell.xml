<?xml version="1.0" encoding="UTF-8"?>
<protocol name="gtk_shell">
  <description summary="what GTK tells a compositor beyond xdg-shell">
    The messages of version 1, as GTK 3 and 4 send them. Lamina uses only
    set_modal and unset_modal.
  </description>

  <interface name="gtk_shell1" version="1">
    <event name="capabilities">
      <description summary="which menus the desktop shows for its apps"/>
      <arg name="capabilities" type="uint"/>
    </event>
    <request name="get_gtk_surface">
      <arg name="id" type="new_id" interface="gtk_surface1"/>
      <arg name="surface" type="object" interface="wl_surface"/>
    </request>
    <request name="set_startup_id">
      <arg name="id" type="string" allow-null="true"/>
    </request>
    <request name="system_bell">
      <arg name="surface" type="object" interface="gtk_surface1" allow-null="true"/>
    </request>
  </interface>

  <interface name="gtk_surface1" version="1">
    <request name="set_dbus_properties">
      <arg name="app_id" type="string" allow-null="true"/>
      <arg name="app_menu" type="string" allow-null="true"/>
      <arg name="menu_bar" type="string" allow-null="true"/>
      <arg name="window" type="string" allow-null="true"/>
      <arg name="app" type="string" allow-null="true"/>
      <arg name="bus_name" type="string" allow-null="true"/>
    </request>
    <request name="set_modal"/>
    <request name="unset_modal"/>
    <request name="present">
      <arg name="time" type="uint"/>
    </request>
  </interface>
</protocol>
