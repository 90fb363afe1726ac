// Runs the device's simulated or replayed sensors one at a time, and knows when they have stopped.

import { lensesOf } from "../../hal/characteristics/lens_choice.ts";
import { warmUp } from "../../imaging/warm_up.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { type Exposure, freeReadout, type Readout } from "../../requests/plan/frames.ts";
import { lensFrameOf } from "../../requests/plan/lens_frame.ts";
import { readoutModeOf } from "../../requests/plan/readout_choice.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";
import { keepsDefaultLens } from "../../requests/settings/controls.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import type { RenderedCamera, Sensor } from "../../sensors/sensor.ts";
import type { Scene } from "../../sensors/simulated/scene.ts";
import { ExposureTimer } from "./exposure_timer.ts";
import { FrameStatistics } from "./frame_statistics.ts";
import { RecentFrames } from "./recent_frames.ts";
import { readSensor } from "./sensor_readout.ts";

export class SensorDriver implements AsyncDisposable {
  readonly statistics: FrameStatistics;
  readonly recent: RecentFrames;
  readonly timer: ExposureTimer;
  readonly #camera: OpenCamera;
  readonly #sensors: ReadonlyMap<SensorConfig, Sensor>;
  #sensorIdle: Promise<unknown> = Promise.resolve();

  constructor(camera: OpenCamera, seed: number) {
    const context = { pool: camera.pool, seed };
    this.#camera = camera;
    this.#sensors = new Map(
      camera.sensorConfigs.map((
        sensorConfig,
      ) => [sensorConfig, (sensorConfig.module as RenderedCamera).open(context)]),
    );
    this.statistics = new FrameStatistics(camera);
    this.recent = new RecentFrames(camera.clock);
    this.timer = new ExposureTimer(camera.clock, (exposure) => this.#capture(exposure));
  }

  prepare(outputs: readonly ConfiguredStream[], scene: Scene): Promise<void> {
    const { clock, pool, module, traits } = this.#camera;
    // Virtual time waits for a lens's first frame, so only real time needs them all ready.
    const standingBy = clock.kind === "real" && !keepsDefaultLens(outputs)
      ? lensesOf(traits).filter(({ isDefault }) => !isDefault).map(({ id }) => id)
      : [];
    this.recent.clear();
    return this.#inTurn(async () => {
      if (clock.kind === "real") {
        await warmUp(pool, module.shading);
        if (outputs.some(({ format }) => format === "BLOB")) {
          await warmUp(pool, module.shading, "HIGH_QUALITY");
        }
      }
      for (const [{ physicalId, pixelMode, module }, sensor] of this.#sensors) {
        const served = outputs.filter(({ physicalCameraId: id, sensorPixelModesUsed: [first] }) =>
          first === pixelMode &&
          (id === physicalId || (id === "" && standingBy.includes(physicalId)))
        );
        const modes = new Set(served.map((stream) => readoutModeOf(module, [stream])));
        await sensor.prepare([...modes], scene);
      }
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.timer.abandon();
    this.recent.clear();
    await this.#sensorIdle;
    await this.statistics[Symbol.asyncDispose]();
    for (const sensor of this.#sensors.values()) sensor[Symbol.dispose]();
  }

  #capture({ frame, timestampNs }: Exposure): Promise<Readout> {
    const { pool, sensorConfigs: [own] } = this.#camera;
    return this.#inTurn(async () => {
      using ifFailed = new DisposableStack();
      const readouts: Readout[] = [];
      for (const plan of frame.sensorPlans) {
        const { sensorConfig, controls } = plan;
        const exposure = { frame: lensFrameOf(frame, plan, own), timestampNs };
        const read = await readSensor(
          pool,
          sensorConfig,
          this.#sensors.get(sensorConfig)!,
          exposure,
        );
        ifFailed.defer(() => freeReadout(read));
        const summary = await this.statistics.summarise(controls.settings, read, sensorConfig);
        readouts.push({ ...read, summary });
      }
      ifFailed.move();
      return { ...readouts[0], others: readouts.slice(1) };
    });
  }

  /** A cancelled exposure may still be rendering when the next call comes. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#sensorIdle.then(work);
    this.#sensorIdle = result.catch(() => {});
    return result;
  }
}
