// v4l2loopback: a node that one program writes frames to, and others read as a camera.

import { Struct } from "../../ffi/struct.ts";
import { CAPABILITY, FORMAT_DESCRIPTION, FRAME_SIZE, V4L2 } from "../../ffi/videodev2.ts";
import type { DeviceNode } from "./device_node.ts";

export function isLoopback(node: DeviceNode): boolean {
  const answer = new Struct(CAPABILITY);
  return node.offer("VIDIOC_QUERYCAP", answer) === 0 && answer.text("driver") === "v4l2 loopback";
}

/** Whether a producer has given it a format. Until then it lists none, or a range of sizes. */
export function hasFormat(node: DeviceNode): boolean {
  const format = new Struct(FORMAT_DESCRIPTION, { type: V4L2.BUF_TYPE_VIDEO_CAPTURE });
  if (node.offer("VIDIOC_ENUM_FMT", format) !== 0) return false;
  const size = new Struct(FRAME_SIZE, { pixel_format: format.get("pixelformat") });
  return node.offer("VIDIOC_ENUM_FRAMESIZES", size) === 0 &&
    size.get("type") === V4L2.FRMSIZE_TYPE_DISCRETE;
}

/**
 * Text that changes when a producer comes or goes, and is empty for any other driver. It is read from
 * sysfs, because a producer cannot change the size while another program has the node open.
 */
export function producerMark(name: string, sysfs = "/sys/class/video4linux"): string {
  return ["format", "state"].map((attribute) => {
    try {
      // Any reader may change the rate, which follows the @.
      return Deno.readTextFileSync(`${sysfs}/${name}/${attribute}`).split("@")[0];
    } catch {
      return "";
    }
  }).join("");
}
