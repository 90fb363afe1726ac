// Takes the frames that a measurement of the gain needs, before the camera's first request.

import { Metadata } from "../../../hal/metadata/metadata.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";
import type { RawImage } from "../../../imaging/raw/raw_image.ts";
import type { WorkerPool } from "../../../imaging/workers/worker_pool.ts";
import type { DeviceThread } from "../../live/device_thread.ts";
import { StreamingSensor } from "../../live/streaming_sensor.ts";
import { bayerKind, type BayerSensor } from "../bayer_sensor.ts";
import { scaleOf, SETTLING_FRAMES } from "../control_scales.ts";
import { type GainSpan, measureResponse, type Response } from "./gain_measurement.ts";

/** Each way. A place is the mean of a few samples, so that noise does not decide whether it clips. */
const PLACES = 48;
const SIDE = 4;

function placesOf({ heap }: WorkerPool, raw: RawImage): Float32Array {
  const { address, rowStride, width, height, whiteLevel } = raw;
  const codes = new Uint16Array(heap.memory.buffer, address, rowStride * height / 2);
  return Float32Array.from({ length: PLACES ** 2 }, (_, place) => {
    const left = Math.floor(place % PLACES / PLACES * (width - SIDE));
    const top = Math.floor(Math.floor(place / PLACES) / PLACES * (height - SIDE));
    let [sum, most] = [0, 0];
    for (let at = 0; at < SIDE ** 2; at++) {
      const code = codes[(top + Math.floor(at / SIDE)) * rowStride / 2 + left + at % SIDE];
      [sum, most] = [sum + code, Math.max(most, code)];
    }
    return (most < whiteLevel ? sum / SIDE ** 2 : whiteLevel) / (whiteLevel + 1);
  });
}

/** `thread` has the node open, and stays the caller's. */
export function measureSensor(
  sensor: BayerSensor,
  gains: GainSpan,
  thread: DeviceThread,
  pool: WorkerPool,
): Promise<Response | undefined> {
  // Here a sensitivity is the code itself, and a frame is taken only when it has surely landed.
  const byCode: BayerSensor = {
    ...sensor,
    gain: scaleOf(sensor.gain!.id, { ...gains, step: 1 }, 1),
    focus: undefined,
    delays: { exposure: SETTLING_FRAMES, gain: SETTLING_FRAMES, duration: SETTLING_FRAMES },
  };
  const kind = { ...bayerKind(() => byCode), open: () => Promise.resolve() };
  const stream = new StreamingSensor(kind, thread, pool);
  return measureResponse(
    async (exposureNs, sensitivity) => {
      const { memory, picture, report } = await stream.capture({
        exposureNs,
        sensitivity,
        frameDurationNs: NS_PER_SECOND / 60,
        focusDioptres: 0,
        settings: new Metadata({ "android.control.aeMode": "OFF" }),
        sizes: [],
        running: { ae: false, af: false, awb: false },
      });
      using _memory = memory;
      return { samples: placesOf(pool, picture as RawImage), exposureNs: report.exposureNs };
    },
    gains,
  );
}
