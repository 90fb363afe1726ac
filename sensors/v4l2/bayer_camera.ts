// Describes a V4L2 camera that gives RAW frames, from its driver, the table of sensors and its tuning.

import { V4L2 } from "../../ffi/videodev2.ts";
import { areaOf, evenSizeOf, sameSize } from "../../hal/geometry.ts";
import type { NoticeHandler } from "../../hal/input/arguments.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { exp2 } from "../../platform/math.ts";
import { DeviceThread } from "../live/device_thread.ts";
import type { NodeAddress } from "../live/device_worker.ts";
import { rawCamera } from "../live/raw_camera.ts";
import { StreamingSensor } from "../live/streaming_sensor.ts";
import type { LiveCamera } from "../sensor.ts";
import { bayerKind, type BayerSensor } from "./bayer_sensor.ts";
import { cautiousLaw, type GainSpan, type Response } from "./board/gain_measurement.ts";
import { type Delays, type GainLaw, knownSensor } from "./board/known_sensors.ts";
import { measureSensor } from "./board/measured_sensor.ts";
import { colourOf, locusErrorOf, shadingOf } from "./board/tuned_sensor.ts";
import type { Tuning } from "./board/tuning_file.ts";
import {
  focusOf,
  gainOf,
  lawScale,
  type Scale,
  settable,
  tableScale,
  vendorCharacteristics,
  wholeRange,
} from "./control_scales.ts";
import { timingOf } from "./line_timing.ts";
import type { NodeDescription, WireMode } from "./node_description.ts";
import { cheapest, shapeGap } from "./wire_choice.ts";
import { rankOf, rawFormatOf } from "./wire_formats.ts";

export interface BayerOptions {
  readonly sensorTimeoutMs: number;
  readonly tuning?: Tuning;
  readonly onNotice?: NoticeHandler;
}

/** These are true of most sensors. */
const USUAL_DELAYS: Delays = { duration: 2, exposure: 2, gain: 1 };
/** So is this pedestal, of those on a board. */
const USUAL_BLACK = 1 / 16;
/** The most gain that is offered of a sensor whose law is not known. */
const MOST_UNKNOWN_GAIN = 16;
/** What Android asks of a MANUAL_SENSOR. */
const MANUAL_NEEDS = { shortestNs: 100_000, sensitivity: 800 };

/** Largest first. */
function modesOf({ controls }: NodeDescription, offered: readonly WireMode[]): WireMode[] {
  const full = cheapest(offered, (mode) => [-areaOf(mode), rankOf(mode.fourcc), -mode.fps]);
  // Another shape is a crop, and at another size a line takes a time that only a sensor's node gives.
  const hasOneSize = !full.setting && settable(controls, V4L2.CID_EXPOSURE);
  return offered.filter((mode) =>
    mode.fourcc === full.fourcc && (hasOneSize ? sameSize(mode, full) : shapeGap(mode, full) === 0)
  ).sort((a, b) => areaOf(b) - areaOf(a) || b.fps - a.fps);
}

/** `offered` are all RAW. */
export function bayerCamera(
  address: NodeAddress,
  description: NodeDescription,
  offered: readonly WireMode[],
  { sensorTimeoutMs, tuning, onNotice }: BayerOptions,
): LiveCamera {
  const { name, controls, board } = description;
  const modes = modesOf(description, offered), format = rawFormatOf(modes[0].fourcc)!;
  const known = board && knownSensor(name);
  const levelOf = (share: number) => Math.round(exp2(format.bits) * share);

  const assumed = gainOf(controls), codes = assumed && controls.get(assumed.id)!;
  const gainBy = (law: GainLaw): Scale =>
    lawScale(assumed!.id, codes!, (code) => 100 * law(code) / law(codes!.min));
  const gain = assumed && known ? gainBy(known.gainOf) : assumed;
  const exposures = modes.flatMap((mode) => timingOf(description, mode).exposure ?? []);
  const unknownGain: GainSpan | undefined = board && !known && codes && exposures.length > 0
    ? { ...codes, span: Math.min(assumed.range[1] / 100, MOST_UNKNOWN_GAIN) }
    : undefined;
  const lens = settable(controls, V4L2.CID_FOCUS_ABSOLUTE);
  const isLensTuned = Boolean(lens && tuning?.lens.length);
  const described: BayerSensor = {
    description,
    modes,
    format,
    delays: known?.delays ?? USUAL_DELAYS,
    isKnown: Boolean(known),
    gain,
    leastGain: known && codes ? known.gainOf(codes.min) : 1,
    focus: isLensTuned
      ? tableScale(V4L2.CID_FOCUS_ABSOLUTE, lens!, tuning!.lens)
      : focusOf(controls),
    blackLevel: levelOf(tuning?.black ?? known?.black ?? (board ? USUAL_BLACK : 0)),
    tuning,
  };

  /** Kept once there is one, so only the first open waits for it. */
  let measured: Response | undefined;
  const open: LiveCamera["open"] = ({ pool }) => {
    let sensor = described;
    const prepare = async (thread: DeviceThread) => {
      await thread.call("openNode", address);
      if (unknownGain === undefined) return;
      measured ??= await measureSensor(described, unknownGain, thread, pool);
      if (measured === undefined) {
        onNotice?.(
          `the view of sensor ${name} is too dark or unsteady to measure its gain by, ` +
            "so ISO is a guess and part of the gain is unused; open it again on a lit, still view",
        );
      }
      sensor = {
        ...described,
        gain: gainBy(measured?.gainOf ?? cautiousLaw(unknownGain)),
        blackLevel: levelOf(tuning?.black ?? measured?.black ?? USUAL_BLACK),
      };
    };
    const kind = { ...bayerKind(() => sensor), open: prepare };
    return new StreamingSensor(kind, new DeviceThread(address.path, sensorTimeoutMs), pool);
  };

  const fastest = [...Map.groupBy(modes, areaOf).values()].map(([first]) => first);
  const shortestNs = Math.max(...exposures.map((scale) => wholeRange(scale)[0]));
  return rawCamera(
    {
      name,
      modes: fastest.map((mode) => ({
        ...evenSizeOf(mode),
        frameDurationNs: Math.floor(NS_PER_SECOND / mode.fps),
      })),
      bayerOrder: format.order ?? "RGGB",
      isMonochrome: format.order === undefined,
      blackLevel: described.blackLevel,
      whiteLevel: exp2(format.bits) - 1,
      exposureRangeNs: exposures.length === 0 ? undefined : [
        shortestNs,
        Math.min(...exposures.map((scale) => wholeRange(scale)[1])),
      ],
      sensitivityRange: unknownGain
        ? [100, Math.round(100 * unknownGain.span)]
        : gain && wholeRange(gain),
      colour: tuning && colourOf(tuning),
      locusErrorOf: tuning && ((calibration) => locusErrorOf(tuning, calibration)),
      shadingOf: (size) => tuning && shadingOf(tuning, board?.flips ?? [], size),
      maxDioptres: described.focus?.range[1] ?? 0,
      canSetFrameDuration: timingOf(description, modes[0]).duration !== undefined,
      maxDelay: Math.max(...Object.values(described.delays)),
      isCalibrated: described.isKnown,
      isFocusCalibrated: isLensTuned,
      isShortOfManual: shortestNs >= MANUAL_NEEDS.shortestNs || !gain ||
        gain.range[1] < MANUAL_NEEDS.sensitivity,
    },
    open,
    {
      ...vendorCharacteristics(description, address.path),
      "android.sensor.orientation": board?.orientation ?? 0,
    },
  );
}
