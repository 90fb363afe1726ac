// Runs the device's simulated or replayed sensors one at a time, and knows when they have stopped.

import { lensesOf } from "../../hal/characteristics/lens_choice.ts";
import type { RawImage } from "../../imaging/raw/raw_image.ts";
import { mapAhead, warmUp } from "../../imaging/warm_up.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { burstPlanOf } from "../../requests/plan/burst_plan.ts";
import {
  type Exposure,
  freeReadout,
  type PlannedFrame,
  type Readout,
  type SensorPlan,
} from "../../requests/plan/frames.ts";
import { lensFrameOf } from "../../requests/plan/lens_frame.ts";
import { readoutModeOf } from "../../requests/plan/readout_choice.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";
import { keepsDefaultLens } from "../../requests/settings/controls.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import type { RenderedCamera, Sensor } from "../../sensors/sensor.ts";
import type { Scene } from "../../sensors/simulated/scene.ts";
import { Burst } from "./burst.ts";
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
  /** For each sensor of the frame under way, if that is a burst. */
  readonly #bursts = new Map<SensorPlan, Burst>();
  readonly #closing = new AbortController();
  #sensorIdle: Promise<unknown> = Promise.resolve();
  #mapped: Promise<unknown> | undefined;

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
    this.timer = new ExposureTimer(camera.clock, {
      capture: (exposure) => this.#inTurn(() => this.#capture(exposure)),
      dropBurst: () => this.#inTurn(() => this.#dropBursts()),
    });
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
          await warmUp(pool, module.shading, "still");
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
      // A stream with a stall comes in on a preview that is under way, and must not hold it up.
      if (clock.kind === "real" && outputs.some(({ offer }) => offer.stallNs > 0)) {
        this.#mapped = Promise.all([this.#mapped, mapAhead(pool, outputs, this.#closing.signal)]);
      }
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closing.abort();
    this.timer.abandon();
    this.recent.clear();
    await this.#sensorIdle;
    await this.#mapped;
    await this.statistics[Symbol.asyncDispose]();
    for (const sensor of this.#sensors.values()) sensor[Symbol.dispose]();
  }

  async #capture(exposure: Exposure): Promise<Readout | undefined> {
    using ifFailed = new DisposableStack();
    ifFailed.defer(() => this.#dropBursts());
    const readouts: Readout[] = [];
    for (const plan of exposure.frame.sensorPlans) {
      const read = await this.#read(plan, exposure);
      if (read === undefined) continue;
      ifFailed.defer(() => freeReadout(read));
      const summary = await this.statistics.summarise(
        plan.controls.settings,
        read,
        plan.sensorConfig,
      );
      readouts.push({ ...read, summary });
    }
    ifFailed.move();
    if (readouts.length === 0) return undefined;
    this.#dropBursts();
    return { ...readouts[0], others: readouts.slice(1) };
  }

  /** Gives nothing before a burst's last frame. */
  async #read(plan: SensorPlan, exposure: Exposure): Promise<Omit<Readout, "summary"> | undefined> {
    const { pool, sensorConfigs: [own] } = this.#camera, { sensorConfig } = plan;
    const read = (frame: PlannedFrame) =>
      readSensor(pool, sensorConfig, this.#sensors.get(sensorConfig)!, { ...exposure, frame });
    const [frame, burstPlan] = [
      lensFrameOf(exposure.frame, plan, own),
      burstPlanOf(exposure.frame),
    ];
    if (burstPlan === undefined) return await read(frame);
    const burst = this.#bursts.get(plan) ?? new Burst(pool, sensorConfig, frame, burstPlan);
    this.#bursts.set(plan, burst);
    const { picture, memory, report } = await read(burst.next);
    await burst.add({ picture: picture as RawImage, memory, report });
    return exposure.burstIndex === burstPlan.frames - 1 ? await burst.finish() : undefined;
  }

  #dropBursts(): void {
    for (const burst of this.#bursts.values()) burst[Symbol.dispose]();
    this.#bursts.clear();
  }

  /** A cancelled exposure may still be rendering when the next call comes. */
  #inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.#sensorIdle.then(work);
    this.#sensorIdle = result.catch(() => {});
    return result;
  }
}
