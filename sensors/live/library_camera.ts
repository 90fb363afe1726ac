// A library built against camhal_sensor.h, as a camera.

import { requireFfi } from "../../ffi/permission.ts";
import { CAMHAL } from "../../ffi/sensor_library.ts";
import { clamp } from "../../hal/geometry.ts";
import type { LiveCamera } from "../sensor.ts";
import { DeviceThread } from "./device_thread.ts";
import type { LibraryDescription, LibraryMode } from "./library_source.ts";
import { rawCamera, smallestCovering } from "./raw_camera.ts";
import { type SensorKind, StreamingSensor } from "./streaming_sensor.ts";

const UNITS_PER_DIOPTRE = 1000;

function libraryKind(path: string, description: LibraryDescription): SensorKind<LibraryMode> {
  const { controls, modes, bayerOrder, blackLevel, whiteLevel } = description;
  const blackLevels = new Array(4).fill(blackLevel);
  return {
    open: (thread) => thread.call("openLibrary", path),
    modeFor: ({ sizes }) => smallestCovering(modes, sizes),
    controlsFor(order, mode) {
      const wanted = [
        Math.max(order.frameDurationNs, mode.frameDurationNs),
        order.exposureNs,
        order.sensitivity,
        order.focusDioptres * UNITS_PER_DIOPTRE,
      ];
      return {
        controls: controls.flatMap(({ min, max, delay }, id) =>
          min < max ? { id, value: clamp(Math.round(wanted[id]), min, max), delay } : []
        ),
        reads: [],
      };
    },
    decode({ wire, mode: { width, height }, layout: { planes: [{ rowStride }] } }) {
      const picture = {
        address: wire.block.address,
        rowStride,
        width,
        height,
        bayerOrder,
        blackLevels,
        whiteLevel,
      };
      return Promise.resolve({ memory: wire, picture });
    },
    report({ values, mode }) {
      const valueOf = (id: number) => values.get(id) ?? controls[id].min;
      return {
        isSettled: true,
        reported: {
          "android.sensor.frameDuration": Math.max(
            valueOf(CAMHAL.FRAME_DURATION),
            mode.frameDurationNs,
          ),
        },
        report: {
          exposureNs: valueOf(CAMHAL.EXPOSURE),
          sensitivity: valueOf(CAMHAL.SENSITIVITY),
          focusDioptres: valueOf(CAMHAL.FOCUS) / UNITS_PER_DIOPTRE,
          isLensMoving: false,
          flashPower: 0,
        },
      };
    },
  };
}

export async function libraryCamera(path: string, timeoutMs: number): Promise<LiveCamera> {
  requireFfi(path);
  using thread = new DeviceThread(path, timeoutMs);
  const description = await thread.call("describeLibrary", path);
  const [duration, exposure, sensitivity, focus] = description.controls;
  return rawCamera(
    {
      ...description,
      exposureRangeNs: [exposure.min, exposure.max],
      sensitivityRange: [sensitivity.min, sensitivity.max],
      colour: description.xyzToSensor.some(Boolean)
        ? [{ illuminant: "D65", matrix: description.xyzToSensor }]
        : undefined,
      focalLengthMm: description.focalLengthMm || undefined,
      aperture: description.aperture || undefined,
      pixelPitchUm: description.pixelPitchUm || undefined,
      maxDioptres: focus.min < focus.max ? focus.max / UNITS_PER_DIOPTRE : 0,
      canSetFrameDuration: duration.min < duration.max,
      maxDelay: Math.max(...description.controls.map(({ delay }) => delay)),
      isCalibrated: true,
      isFocusCalibrated: true,
    },
    ({ pool }) =>
      new StreamingSensor(libraryKind(path, description), new DeviceThread(path, timeoutMs), pool),
  );
}
