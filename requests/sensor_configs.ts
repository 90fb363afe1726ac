// A sensor config is one sensor in one pixel mode. A device has its own sensor's, and each physical camera's.

import { type CameraTraits, traitsOf } from "../hal/characteristics/camera_traits.ts";
import { CENTRE_LENS } from "../hal/characteristics/in_sensor_zoom.ts";
import type { PixelMode } from "../hal/streams.ts";
import { type Chroma, ColourCalibration } from "../imaging/colour/calibration.ts";
import type { CameraModule } from "../sensors/sensor.ts";

export interface SensorConfig {
  /** Empty for the camera's own, and `CENTRE_LENS.id` for its in-sensor zoom. */
  readonly physicalId: string;
  readonly pixelMode: PixelMode;
  readonly module: CameraModule;
  readonly traits: CameraTraits;
  readonly calibration: ColourCalibration;
}

/** The camera's own in the default pixel mode comes first. */
export function sensorConfigsOf(
  module: CameraModule,
  traits: CameraTraits,
  physicalId = "",
): SensorConfig[] {
  const calibration = new ColourCalibration(traits.characteristics);
  const own: SensorConfig = { physicalId, pixelMode: "DEFAULT", module, traits, calibration };
  const unbinned: SensorConfig[] = module.unbinned
    ? [{
      ...own,
      pixelMode: "MAXIMUM_RESOLUTION",
      module: module.unbinned,
      traits: traits.unbinned!,
    }]
    : [];
  const centre: SensorConfig[] = module.centre
    ? [{
      ...own,
      physicalId: CENTRE_LENS.id,
      module: module.centre,
      traits: traitsOf(module.centre.characteristics),
    }]
    : [];
  const physical = Array.from(module.physicalCameras ?? [])
    .flatMap(([id, lens]) => sensorConfigsOf(lens, traits.physical.get(id)!, id));
  return [own, ...unbinned, ...centre, ...physical];
}

/** Streams and requests have been checked against the same traits, so there is one. */
export function findSensorConfig(
  sensorConfigs: readonly SensorConfig[],
  physicalId: string,
  pixelMode: PixelMode,
): SensorConfig {
  return sensorConfigs.find((one) => one.physicalId === physicalId && one.pixelMode === pixelMode)!;
}

/** How much redder and bluer a grey looks to `lens` than to `own`, in the light that `own` sees as `grey`. */
export function colourShift(lens: SensorConfig, own: SensorConfig, grey: Chroma): Chroma {
  if (lens.calibration === own.calibration) return [0, 0];
  const kelvin = 1e6 / own.calibration.locate(...grey).mired;
  const [seen, usual] = [lens, own].map(({ calibration }) => calibration.greyUnder(kelvin));
  return [seen[0] - usual[0], seen[1] - usual[1]];
}
