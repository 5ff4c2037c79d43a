import QtQuick

Window {
    id: window
    visible: true
    Repeater {
        model: ["#f00", "#0f0", "#00f", "#fff"]
        Rectangle { width: window.width / 2; height: window.height / 2; x: index % 2 * width; y: (index >> 1) * height; color: modelData }
    }
}
