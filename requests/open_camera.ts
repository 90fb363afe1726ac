// What one open camera's actors are built around. It is the same for as long as they run.

import type { ApiFeatures } from "../hal/api_versions.ts";
import type { BufferHolds } from "../hal/buffers/buffer_holds.ts";
import type { CameraTraits } from "../hal/characteristics/camera_traits.ts";
import type { Clock } from "../hal/time/clock.ts";
import type { ColourCalibration } from "../imaging/colour/calibration.ts";
import type { WorkerPool } from "../imaging/workers/worker_pool.ts";
import type { CameraModule } from "../sensors/sensor.ts";
import type { SensorConfig } from "./sensor_configs.ts";

export interface OpenCamera {
  readonly cameraId: string;
  readonly module: CameraModule;
  readonly traits: CameraTraits;
  readonly calibration: ColourCalibration;
  /** The first is the one that `module`, `traits` and `calibration` are of. */
  readonly sensorConfigs: readonly SensorConfig[];
  readonly api: ApiFeatures;
  readonly clock: Clock;
  readonly pool: WorkerPool;
  /** On the frames that its actors send one another. */
  readonly holds: BufferHolds;
}
