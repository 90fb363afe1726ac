// What V4L2 does not say of a sensor: its gain law, its delays and its black. The figures are libcamera's.

import { pow } from "../../../platform/math.ts";

/** The frames that each control takes to land. */
export interface Delays {
  readonly exposure: number;
  readonly gain: number;
  readonly duration: number;
}

/** The gain that a code gives. It rises with the code. */
export type GainLaw = (code: number) => number;

export interface KnownSensor {
  readonly gainOf: GainLaw;
  readonly delays: Delays;
  /** As a share of full scale. */
  readonly black: number;
}

const reciprocal = (limit: number): GainLaw => (code) => limit / (limit - code);
const linear = (unity: number): GainLaw => (code) => code / unity;
const decibels = (perCode: number): GainLaw => (code) => pow(10, code * perCode / 20);

const sensor = (
  gainOf: GainLaw,
  [exposure, gain, duration]: readonly number[],
  blackIn10Bits: number,
): KnownSensor => ({ gainOf, delays: { exposure, gain, duration }, black: blackIn10Bits / 1024 });

const SENSORS: ReadonlyMap<string, KnownSensor> = new Map([
  ["ov5647", sensor(linear(16), [2, 2, 2], 16)],
  ["ov9281", sensor(linear(16), [2, 2, 2], 64)],
  ["imx219", sensor(reciprocal(256), [2, 1, 2], 64)],
  ["imx290", sensor(decibels(0.3), [2, 2, 2], 60)],
  ["imx296", sensor(decibels(0.1), [2, 2, 2], 60)],
  ["imx477", sensor(reciprocal(1024), [2, 2, 3], 64)],
  ["imx519", sensor(reciprocal(1024), [2, 2, 3], 64)],
  ["imx708", sensor(reciprocal(1024), [2, 2, 3], 64)],
]);

/** `name` is the driver's, such as `imx219 10-0010` or `imx708_wide_noir`. */
export function knownSensor(name: string): KnownSensor | undefined {
  return name.split(/[ _]/).map((word) => SENSORS.get(word)).find(Boolean);
}
