// A V4L2 camera that gives Bayer frames. camhal's 3A writes its exposure, gain and focus.

import { V4L2 } from "../../ffi/videodev2.ts";
import { areaOf, sameSize } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { allocateRaw } from "../../imaging/isp/heap_image.ts";
import { exp2 } from "../../platform/math.ts";
import { DeviceThread } from "../live/device_thread.ts";
import type { NodeAddress } from "../live/device_worker.ts";
import { NOMINAL, rawCamera } from "../live/raw_camera.ts";
import { type SensorKind, StreamingSensor } from "../live/streaming_sensor.ts";
import type { LiveCamera } from "../sensor.ts";
import {
  absoluteExposureOf,
  focusOf,
  gainOf,
  type Scale,
  scaleOf,
  settable,
  SETTLING_FRAMES,
  switching,
  vendorCharacteristics,
  vendorResults,
  wholeRange,
  withVendorControls,
} from "./control_scales.ts";
import type { NodeDescription, WireMode } from "./node_description.ts";
import { cheapest, chooseWireMode, shapeGap } from "./wire_choice.ts";
import { type BayerFormat, rankOf, WIRE_FORMATS } from "./wire_formats.ts";

/** V4L2 does not give them. These are true of most sensors. */
const DELAYS = { duration: 2, exposure: 2, gain: 1, focus: 1 };
/** So is this pedestal, of those on a board. */
const BLACK_SHARE = 1 / 16;

/** A sensor on a board counts time in lines, and stretches a frame with blank ones. */
function timingOf(
  { controls }: NodeDescription,
  full: WireMode,
): { exposure?: Scale; duration?: Scale } {
  const [lines, blanking] = [V4L2.CID_EXPOSURE, V4L2.CID_VBLANK].map((id) =>
    settable(controls, id)
  );
  const pixelRate = controls.get(V4L2.CID_PIXEL_RATE)?.initial;
  if (lines === undefined) return { exposure: absoluteExposureOf(controls) };
  const lineNs = NS_PER_SECOND *
    (pixelRate
      ? (full.width + (controls.get(V4L2.CID_HBLANK)?.initial ?? 0)) / pixelRate
      : 1 / full.fps / lines.max);
  const canStretch = blanking && pixelRate;
  const longest = canStretch
    ? Math.max(lines.max, lines.max + blanking.max - blanking.initial)
    : lines.max;
  return {
    exposure: scaleOf(
      V4L2.CID_EXPOSURE,
      { ...lines, min: Math.max(1, lines.min), max: longest },
      lineNs,
    ),
    duration: canStretch
      ? scaleOf(V4L2.CID_VBLANK, blanking, lineNs, full.height * lineNs)
      : undefined,
  };
}

/** `offered` are all Bayer. */
export function bayerCamera(
  address: NodeAddress,
  description: NodeDescription,
  offered: readonly WireMode[],
  timeoutMs: number,
): LiveCamera {
  const { controls } = description;
  const full = cheapest(offered, (mode) => [-areaOf(mode), rankOf(mode.fourcc), -mode.fps]);
  const { order: bayerOrder, bits, packing } = WIRE_FORMATS[full.fourcc] as BayerFormat;
  const { exposure, duration } = timingOf(description, full);
  const [gain, focus] = [gainOf(controls), focusOf(controls)];
  // Another shape is a crop, and at another size a line takes another time.
  const modes = offered.filter((mode) =>
    mode.fourcc === full.fourcc &&
    (exposure?.id === V4L2.CID_EXPOSURE ? sameSize(mode, full) : shapeGap(mode, full) === 0)
  );
  const whiteLevel = exp2(bits) - 1;
  const blackLevel = description.hasSensorNode ? exp2(bits) * BLACK_SHARE : 0;
  const evenSizeOf = ({ width, height }: WireMode) => ({ width: width & ~1, height: height & ~1 });

  const kind: SensorKind<WireMode> = {
    open: (thread) => thread.call("openNode", address),
    modeFor: ({ sizes, settings }) =>
      chooseWireMode(modes, sizes, settings.require("android.control.aeTargetFpsRange")[1]),
    controlsFor: (order) => ({
      reads: [],
      controls: withVendorControls([
        ...switching(controls, V4L2.CID_EXPOSURE_AUTO, V4L2.EXPOSURE_MANUAL),
        ...[V4L2.CID_AUTOGAIN, V4L2.CID_AUTO_WHITE_BALANCE, V4L2.CID_FOCUS_AUTO].flatMap((id) =>
          switching(controls, id, false)
        ),
        ...[
          duration?.valueFor(order.frameDurationNs, DELAYS.duration),
          exposure?.valueFor(order.exposureNs, DELAYS.exposure),
          gain?.valueFor(order.sensitivity, DELAYS.gain),
          focus?.valueFor(order.focusDioptres, DELAYS.focus),
        ].filter((control) => control !== undefined),
      ], order.settings),
    }),
    async decode({ wire, mode, layout }, pool) {
      const { memory, mosaic: to } = allocateRaw(pool.heap, evenSizeOf(mode));
      const from = { address: wire.block.address, rowStride: layout.planes[0].rowStride };
      await pool.run("unpackBayer", { from, to, packing, whiteLevel }).catch((error) => {
        memory[Symbol.dispose]();
        throw error;
      });
      return {
        memory,
        picture: { ...to, bayerOrder, blackLevels: new Array(4).fill(blackLevel), whiteLevel },
      };
    },
    report: (arrival, { settings }) => ({
      isSettled: arrival.steadyFrames >= SETTLING_FRAMES - DELAYS.exposure,
      reported: {
        ...vendorResults(arrival, settings),
        "android.sensor.frameDuration": Math.round(
          duration?.physicalIn(arrival.values) ?? arrival.layout.frameDurationNs,
        ),
      },
      report: {
        exposureNs: Math.round(exposure?.physicalIn(arrival.values) ?? NOMINAL.exposureNs),
        sensitivity: Math.round(gain?.physicalIn(arrival.values) ?? NOMINAL.sensitivity),
        focusDioptres: focus?.physicalIn(arrival.values) ?? 0,
        isLensMoving: false,
        flashPower: 0,
      },
    }),
  };

  const fastest = [...Map.groupBy(modes, areaOf).values()].map((same) =>
    cheapest(same, ({ fps }) => [-fps])
  ).sort((a, b) => areaOf(b) - areaOf(a));
  return rawCamera(
    {
      name: description.name,
      modes: fastest.map((mode) => ({
        ...evenSizeOf(mode),
        frameDurationNs: Math.floor(duration?.range[0] ?? NS_PER_SECOND / mode.fps),
      })),
      bayerOrder,
      blackLevel,
      whiteLevel,
      exposureRangeNs: exposure && wholeRange(exposure),
      sensitivityRange: gain && wholeRange(gain),
      maxDioptres: focus?.range[1] ?? 0,
      canSetFrameDuration: duration !== undefined,
      maxDelay: DELAYS.exposure,
      isCalibrated: false,
    },
    ({ pool }) => new StreamingSensor(kind, new DeviceThread(address.path, timeoutMs), pool),
    vendorCharacteristics(description, address.path),
  );
}
