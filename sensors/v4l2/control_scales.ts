// V4L2's controls in Android's units, and the vendor tags that reach the rest of them.

import { V4L2 } from "../../ffi/videodev2.ts";
import { type Range, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { clamp } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import type { ControlValue } from "../live/frame_source.ts";
import type { Arrival } from "../live/streaming_sensor.ts";
import { valueAt } from "./board/tuned_sensor.ts";
import type { ControlInfo, NodeDescription, WireMode } from "./node_description.ts";

/** A control and its physical value. */
export interface Scale {
  readonly id: number;
  readonly range: Range;
  /** To be written. It is on one of the control's steps. */
  valueFor(physical: number, delay?: number): ControlValue;
  /** What a frame had, if that could be read. */
  physicalIn(values: ReadonlyMap<number, number>): number | undefined;
}

type Steps = Pick<ControlInfo, "min" | "max" | "step">;
type Controls = NodeDescription["controls"];

/** V4L2 does not say how long a control takes. This many frames is taken to be long enough. */
export const SETTLING_FRAMES = 4;
const EXPOSURE_UNIT_NS = 100_000;
/** Neither a gain that starts at 0 nor a focus has units. These spans are typical. */
const ASSUMED_GAIN_SPAN = 8;
const ASSUMED_DIOPTRES = 10;

export function settable(controls: Controls, id: number): ControlInfo | undefined {
  const control = controls.get(id);
  return control?.isSettable && control.min < control.max ? control : undefined;
}

export function scaleOf(
  id: number,
  { min, max, step }: Steps,
  perUnit: number,
  atZero = 0,
): Scale {
  const stride = Math.max(1, step);
  const physicalOf = (value: number) => atZero + value * perUnit;
  return {
    id,
    range: [physicalOf(min), physicalOf(max)],
    valueFor: (physical, delay = 0) => ({
      id,
      delay,
      value: clamp(
        min + Math.round(((physical - atZero) / perUnit - min) / stride) * stride,
        min,
        max,
      ),
    }),
    physicalIn: (values) => values.has(id) ? physicalOf(values.get(id)!) : undefined,
  };
}

/** For a value that rises with the control by any law. */
export function lawScale(
  id: number,
  { min, max, step }: Steps,
  physicalOf: (value: number) => number,
): Scale {
  const stride = Math.max(1, step);
  const at = (steps: number) => physicalOf(min + steps * stride);
  return {
    id,
    range: [physicalOf(min), physicalOf(max)],
    valueFor(physical, delay = 0) {
      let [low, high] = [0, Math.floor((max - min) / stride)];
      while (high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        if (at(middle) < physical) low = middle;
        else high = middle;
      }
      const nearest = physical - at(low) < at(high) - physical ? low : high;
      return { id, delay, value: min + nearest * stride };
    },
    physicalIn: (values) => values.has(id) ? physicalOf(values.get(id)!) : undefined,
  };
}

/** Straight between `points`, which are the control's values at rising physical ones. */
export function tableScale(
  id: number,
  { min, max }: Steps,
  points: readonly { readonly at: number; readonly value: number }[],
): Scale {
  const forward = points.map(({ at, value }) => ({ at, value: [value] }));
  const back = points.map(({ at, value }) => ({ at: value, value: [at] }))
    .sort((a, b) => a.at - b.at);
  return {
    id,
    range: [points[0].at, points.at(-1)!.at],
    valueFor: (physical, delay = 0) => ({
      id,
      delay,
      value: clamp(Math.round(valueAt(forward, physical)[0]), min, max),
    }),
    physicalIn: (values) => values.has(id) ? valueAt(back, values.get(id)!)[0] : undefined,
  };
}

export function absoluteExposureOf(controls: Controls): Scale | undefined {
  const control = settable(controls, V4L2.CID_EXPOSURE_ABSOLUTE);
  return control &&
    scaleOf(
      V4L2.CID_EXPOSURE_ABSOLUTE,
      { ...control, min: Math.max(1, control.min) },
      EXPOSURE_UNIT_NS,
    );
}

/** The least gain is called ISO 100. */
export function gainOf(controls: Controls): Scale | undefined {
  const id = settable(controls, V4L2.CID_ANALOGUE_GAIN) ? V4L2.CID_ANALOGUE_GAIN : V4L2.CID_GAIN;
  const control = settable(controls, id);
  if (control === undefined) return undefined;
  if (control.min > 0) return scaleOf(id, control, 100 / control.min);
  const perUnit = 100 * (ASSUMED_GAIN_SPAN - 1) / (control.max - control.min);
  return scaleOf(id, control, perUnit, 100 - control.min * perUnit);
}

export function focusOf(controls: Controls): Scale | undefined {
  const control = settable(controls, V4L2.CID_FOCUS_ABSOLUTE);
  const perUnit = control ? ASSUMED_DIOPTRES / (control.max - control.min) : 0;
  return control && scaleOf(V4L2.CID_FOCUS_ABSOLUTE, control, perUnit, -control.min * perUnit);
}

export const wholeRange = (
  { range: [min, max] }: Scale,
): Range => [Math.round(min), Math.round(max)];

/** The write for a switch or a menu, if the camera has it. */
export function switching(controls: Controls, id: number, value: number | boolean): ControlValue[] {
  return settable(controls, id) ? [{ id, value: Number(value), delay: 0 }] : [];
}

export function vendorCharacteristics(
  { controls }: NodeDescription,
  path: string,
): MetadataEntries {
  const offered = [...controls].filter(([, { isSettable }]) => isSettable);
  return {
    "camhal.v4l2.device": path,
    "camhal.v4l2.availableControls": offered.flatMap((
      [id, { min, max, step, initial }],
    ) => [id, min, max, step, initial]),
    "camhal.v4l2.controlNames": offered.map(([, { name }]) => name).join(";"),
  };
}

const askedFor = (settings: Metadata) => rowsOf(settings.get("camhal.v4l2.controls") ?? [], 2);

/** A control that the request names itself overrules camhal's use of it. */
export function withVendorControls(
  own: readonly ControlValue[],
  settings: Metadata,
): ControlValue[] {
  const asked = new Map(askedFor(settings).map(([id, value]) => [id, { id, value, delay: 0 }]));
  return [...new Map([...own.map((control) => [control.id, control] as const), ...asked]).values()];
}

export function vendorResults(
  { mode, values }: Arrival<WireMode>,
  settings: Metadata,
): MetadataEntries {
  const asked = askedFor(settings);
  return {
    "camhal.v4l2.wireFormat": `${mode.fourcc} ${mode.width}x${mode.height}@${
      Number(mode.fps.toFixed(2))
    }`,
    "camhal.v4l2.controls": asked.length > 0
      ? asked.flatMap(([id]) => values.has(id) ? [id, values.get(id)!] : [])
      : undefined,
  };
}
