// The figures that the simulation needs, from a phone's characteristics. Where they are missing or
// senseless, the built-in back camera's stand in.

import {
  BAYER_ORDERS,
  type BayerOrder,
  type Range,
} from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument } from "../../hal/errors.ts";
import { ratioOf } from "../../hal/metadata/values.ts";
import { KELVIN_OF_ILLUMINANT } from "../../imaging/colour/calibration.ts";
import { IDENTITY, invert, multiply, transform } from "../../imaging/colour/matrix.ts";
import { D65 } from "../../imaging/colour/spaces.ts";
import type { CameraSpec } from "../profiles/camera_spec.ts";
import { BACK_CAMERA } from "../profiles/profiles.ts";
import type { PhoneReader } from "./phone_reader.ts";

const MIN_SIDE = 64;
export const MAX_SIDE = 16_384;

export function hasUsableColour(phone: PhoneReader): boolean {
  const numbers = ([1, 2] as const).filter((n) => phone.get(`android.sensor.colorTransform${n}`));
  return numbers[0] === 1 && numbers.every((n) => {
    const [unit, colour] = [
      phone.get(`android.sensor.calibrationTransform${n}`),
      phone.get(`android.sensor.colorTransform${n}`)!,
    ];
    const matrix = multiply(unit?.map(ratioOf) ?? IDENTITY, colour.map(ratioOf));
    return phone.get(`android.sensor.referenceIlluminant${n}`)! in KELVIN_OF_ILLUMINANT &&
      invert(matrix).every(Number.isFinite) && transform(matrix, D65).every((response) =>
        response > 0
      );
  });
}

export function specOf(phone: PhoneReader): CameraSpec {
  const [, , width = 0, height = 0] = phone.get("android.sensor.info.activeArraySize") ?? [];
  if (![width, height].every((side) => side >= MIN_SIDE && side <= MAX_SIDE)) {
    throw illegalArgument(
      `it needs an android.sensor.info.activeArraySize with sides from ${MIN_SIDE} to ${MAX_SIDE}`,
    );
  }
  const rising = (values: readonly (number | bigint)[] = []): Range | undefined =>
    Number(values[0]) > 0 && values[0] <= values[1]
      ? [Number(values[0]), Number(values[1])]
      : undefined;
  const positive = (values: readonly number[] = []) =>
    values.length > 0 && values.every((value) => value > 0) ? values : undefined;
  const whiteLevel = phone.get("android.sensor.info.whiteLevel") ?? 0;
  const blackLevels = phone.get("android.sensor.blackLevelPattern") ?? [0, 0, 0, 0];
  const hasLevels = whiteLevel >= 255 && whiteLevel <= 0xffff &&
    blackLevels.every((level) => level >= 0 && level < whiteLevel / 2);
  const order = phone.get("android.sensor.info.colorFilterArrangement") as BayerOrder;
  const { lens } = BACK_CAMERA;
  const [widthMm = lens.pixelPitchUm * BACK_CAMERA.array.width / 1000] =
    positive(phone.get("android.sensor.info.physicalSize")) ?? [];
  return {
    ...BACK_CAMERA,
    facing: phone.get("android.lens.facing") ?? "BACK",
    array: { width: width & ~1, height: height & ~1 },
    bayerOrder: BAYER_ORDERS.includes(order) ? order : BACK_CAMERA.bayerOrder,
    ...hasLevels && { whiteLevel, blackLevels },
    exposureRangeNs: rising(phone.get("android.sensor.info.exposureTimeRange")) ??
      BACK_CAMERA.exposureRangeNs,
    sensitivityRange: rising(phone.get("android.sensor.info.sensitivityRange")) ??
      BACK_CAMERA.sensitivityRange,
    boostRange: rising(phone.get("android.control.postRawSensitivityBoostRange")) ?? [100, 100],
    hasFlash: phone.get("android.flash.info.available") ?? false,
    highSpeed: undefined,
    lens: {
      focalLengthMm: positive(phone.get("android.lens.info.availableFocalLengths"))?.[0] ??
        lens.focalLengthMm,
      apertures:
        positive(phone.get("android.lens.info.availableApertures"))?.toSorted((a, b) => a - b) ??
          [lens.apertures[0]],
      filterDensities: [0],
      distortion: lens.distortion,
      hasStabiliser: true,
      pixelPitchUm: widthMm * 1000 /
        Math.max(width, phone.get("android.sensor.info.pixelArraySize")?.[0] ?? 0),
      maxDioptres: Math.max(0, phone.get("android.lens.info.minimumFocusDistance") ?? 0),
    },
  };
}
