// A combo box above a button with a menu. A choice in either turns the window green.
import QtQuick
import QtQuick.Controls

ApplicationWindow {
    id: root
    visible: true
    color: "#0000ff"
    ComboBox {
        width: 200
        height: 50
        popup.y: 60
        model: ["first", "second"]
        // Qt 6.8 and later have it.
        Component.onCompleted: if ("popupType" in popup) popup.popupType = menu.popupType = Popup.Window
        onActivated: root.color = "#00ff00"
    }
    Button {
        y: 200
        width: 200
        height: 50
        onClicked: menu.open()
        Menu {
            id: menu
            y: 60
            MenuItem { text: "first"; onTriggered: root.color = "#00ff00" }
            MenuItem { text: "second"; onTriggered: root.color = "#00ff00" }
        }
    }
}
