import QtQuick

Window {
    id: window
    property int count: 100
    visible: true
    color: "#00f"
    Text { x: 340; y: 200; color: "#fff"; font.family: "monospace"; font.pixelSize: 48; text: 100 + window.count % 900 }
    Timer { interval: 100; running: true; repeat: true; onTriggered: window.count++ }
}
