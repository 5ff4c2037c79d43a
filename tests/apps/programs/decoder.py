"""Stands for a V4L2 decoder of GStreamer 1.22 before waylandsink: grey dmabufs of NV12 with padded planes, under plain caps."""
import itertools
import os
import sys

import gi

for name in "Gst", "GstVideo", "GstAllocators":
    gi.require_version(name, "1.0")
from gi.repository import Gst, GstAllocators, GstVideo  # noqa: E402

Gst.init()
pipeline = Gst.parse_launch("appsrc name=decoder format=time caps=video/x-raw,format=NV12,width=1920,height=1080,framerate=30/1 ! waylandsink sync=false")
pipeline.set_state(Gst.State.PLAYING)
allocator, luma = GstAllocators.DmaBufAllocator.new(), 1920 * 1088
for _ in itertools.count():
    fd = os.memfd_create("dmabuf")
    os.write(fd, b"\x80" * (luma * 3 // 2))
    buffer = Gst.Buffer.new()
    buffer.append_memory(GstAllocators.DmaBufAllocator.alloc(allocator, fd, luma * 3 // 2))
    GstVideo.buffer_add_video_meta_full(buffer, 0, GstVideo.VideoFormat.NV12, 1920, 1080, 2, [0, luma, 0, 0], [1920, 1920, 0, 0])
    pipeline.get_by_name("decoder").emit("push-buffer", buffer)
    if message := pipeline.get_bus().timed_pop_filtered(Gst.SECOND // 10, Gst.MessageType.ERROR):
        sys.exit(message.parse_error().debug)
