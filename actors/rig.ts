// What one open camera's actors are built around. None of it changes while they run.

import type { ApiFeatures } from "../hal/api_versions.ts";
import type { CameraTraits } from "../hal/camera_traits.ts";
import type { Clock } from "../hal/clock.ts";
import type { ColourCalibration } from "../imaging/colour/calibration.ts";
import type { WorkerPool } from "../imaging/worker_pool.ts";
import type { CameraModule } from "../sensors/sensor.ts";
import type { Imager } from "./imagers.ts";

export interface Rig {
  readonly cameraId: string;
  readonly module: CameraModule;
  readonly traits: CameraTraits;
  readonly calibration: ColourCalibration;
  /** The first is the one that `module`, `traits` and `calibration` are of. */
  readonly imagers: readonly Imager[];
  readonly api: ApiFeatures;
  readonly clock: Clock;
  readonly pool: WorkerPool;
}
