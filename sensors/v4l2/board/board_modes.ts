// The ways that a board's sensor can send its whole view to a video node.

import { Struct } from "../../../ffi/struct.ts";
import { ERRNO } from "../../../ffi/system_calls.ts";
import { REQUEST_BUFFERS, V4L2 } from "../../../ffi/videodev2.ts";
import { areaOf } from "../../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";
import type { DeviceNode } from "../device_node.ts";
import { rawFormatOf, shiftedFourcc } from "../wire_formats.ts";
import type { BoardPipeline, SensorSetting } from "./board_pipeline.ts";

/** A binned mode may drop a few rows and columns at the edges. */
const LEAST_VIEW = 0.96;

/** Asking for no buffers changes nothing, and is refused while another program has some. */
function hasOwner(node: DeviceNode, type: number): boolean {
  const none = new Struct(REQUEST_BUFFERS, { type, memory: V4L2.MEMORY_MMAP });
  return node.offer("VIDIOC_REQBUFS", none) === ERRNO.EBUSY;
}

/** A sensor that is in use is left alone, and has only the mode that it is in. */
export function boardModes(
  board: BoardPipeline,
  node: DeviceNode,
  type: number,
  fourccsFor: (busCode: number) => string[],
): { fourcc: string; setting: SensorSetting }[] {
  const settings = board.isStreaming || hasOwner(node, type) ? [board.setting] : board.survey();
  const widest = Math.max(...settings.map(({ crop }) => crop ? areaOf(crop) : 0));
  const shifts = board.pendingShifts;
  return settings.filter(({ crop }) => !crop || areaOf(crop) >= LEAST_VIEW * widest)
    .flatMap((setting) =>
      fourccsFor(setting.code).map((fourcc) => ({ fourcc: shiftedFourcc(fourcc, shifts), setting }))
    );
}

export function lineNsOf({ width, timing }: SensorSetting): number | undefined {
  const [rate, blank] = [V4L2.CID_PIXEL_RATE, V4L2.CID_HBLANK].map((id) => timing.get(id)?.value);
  return rate ? NS_PER_SECOND * (width + (blank ?? 0)) / rate : undefined;
}

/** camhal sets the frame length of RAW alone, so for that this is the fastest. */
export function rateOf(fourcc: string, setting: SensorSetting): number | undefined {
  const [lineNs, blanking] = [lineNsOf(setting), setting.timing.get(V4L2.CID_VBLANK)];
  const lines = rawFormatOf(fourcc) ? blanking?.min : blanking?.value;
  return lineNs && lines !== undefined
    ? NS_PER_SECOND / lineNs / (setting.height + lines)
    : undefined;
}
