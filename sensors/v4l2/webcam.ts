// A V4L2 camera that gives finished pictures, as a webcam does.

import { decodeJpeg } from "../../imaging/files/codecs.ts";
import { RGB_TO_JFIF, type ToJfifJob, yuvToJfif } from "../../imaging/wire/to_jfif.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import { DeviceThread } from "../live/device_thread.ts";
import type { NodeAddress } from "../live/device_worker.ts";
import { finishedCamera, finishedPicture } from "../live/finished_camera.ts";
import { type Arrival, type SensorKind, StreamingSensor } from "../live/streaming_sensor.ts";
import type { LiveCamera } from "../sensor.ts";
import { SETTLING_FRAMES, vendorCharacteristics, vendorResults } from "./control_scales.ts";
import type { NodeDescription, WireMode } from "./node_description.ts";
import { WebcamControls } from "./webcam_controls.ts";
import { chooseWireMode } from "./wire_choice.ts";
import { WIRE_FORMATS } from "./wire_formats.ts";
import { planesOf } from "./wire_planes.ts";

async function samplesOf(
  arrival: Arrival<WireMode>,
  pool: WorkerPool,
  owned: DisposableStack,
): Promise<Omit<ToJfifJob, "to">> {
  const { mode, layout, wire, byteLength } = arrival;
  const { kind } = WIRE_FORMATS[mode.fourcc];
  if (kind === "jpeg") {
    const { address } = owned.use(
      pool.heap.store(await decodeJpeg(wire.bytes.subarray(0, byteLength), mode)),
    );
    const from = [0, 1, 2].map((channel) => ({
      address: address + channel,
      rowStride: mode.width * 3,
      pixelStride: 3,
      shiftX: 0,
      shiftY: 0,
    }));
    return { from, matrix: RGB_TO_JFIF };
  }
  const planes = planesOf(mode, layout).map((plane) => ({
    ...plane,
    address: wire.block.address + plane.address,
  }));
  return {
    from: [0, 1, 2].map((at) => planes[at] ?? planes[0]),
    matrix: yuvToJfif({ ...layout, isGrey: kind === "grey" }),
  };
}

/** `modes` has no Bayer in it. */
export function webcam(
  address: NodeAddress,
  description: NodeDescription,
  modes: readonly WireMode[],
  timeoutMs: number,
): LiveCamera {
  const controls = new WebcamControls(description.controls);
  const kind: SensorKind<WireMode> = {
    open: (thread) => thread.call("openNode", address),
    modeFor: ({ sizes, settings }, refused) =>
      chooseWireMode(
        modes,
        sizes,
        settings.require("android.control.aeTargetFpsRange")[1],
        refused,
      ),
    controlsFor: (order) => controls.orderFor(order),
    async decode(arrival, pool) {
      using owned = new DisposableStack();
      return await finishedPicture(pool, arrival.mode, await samplesOf(arrival, pool, owned));
    },
    report: (arrival, { settings }) => ({
      isSettled: arrival.steadyFrames >= SETTLING_FRAMES,
      reported: {
        ...vendorResults(arrival, settings),
        "android.sensor.frameDuration": arrival.layout.frameDurationNs,
      },
      report: controls.reportOf(arrival.values),
    }),
  };
  const open: LiveCamera["open"] = ({ pool }) =>
    new StreamingSensor(kind, new DeviceThread(address.path, timeoutMs), pool);
  const vendor = vendorCharacteristics(description, address.path);
  return finishedCamera({ name: description.name, open }, modes, controls, vendor);
}
