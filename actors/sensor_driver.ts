// The sensor actor's hands: it allocates RAW, runs the sensor, and knows when that has stopped.

import { allocateRaw } from "../imaging/heap_image.ts";
import { warmUp } from "../imaging/warm_up.ts";
import type { Sensor, SensorControls } from "../sensors/sensor.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import { FrameStatistics } from "./frame_statistics.ts";
import type { Exposure, Readout } from "./frames.ts";
import { readoutModeOf } from "./request_intake.ts";
import type { Rig } from "./rig.ts";
import type { ConfiguredStream } from "./stream_rules.ts";

function sensorControlsOf({ frame, timestampNs }: Exposure): SensorControls {
  const { frameNumber, mode, outputs, controls: { settings }, ae, af } = frame;
  const { exposureNs, sensitivity, frameDurationNs, flashPower } = ae;
  const pattern = settings.require("android.sensor.testPatternMode");
  return {
    frameNumber,
    mode,
    timestampNs,
    exposureNs,
    sensitivity,
    frameDurationNs,
    flashPower,
    focusDioptres: af.dioptres,
    aperture: settings.require("android.lens.aperture"),
    filterDensity: settings.require("android.lens.filterDensity"),
    isStabilised: settings.get("android.lens.opticalStabilizationMode") === "ON",
    testPattern: pattern === "OFF"
      ? undefined
      : { mode: pattern, data: settings.require("android.sensor.testPatternData") },
    needsDepth: outputs.some(({ stream }) => stream.offer.isDepth),
  };
}

export class SensorDriver implements AsyncDisposable {
  readonly statistics: FrameStatistics;
  readonly #rig: Rig;
  readonly #sensor: Sensor;
  #sensorIdle: Promise<unknown> = Promise.resolve();

  constructor(rig: Rig, sensor: Sensor) {
    this.#rig = rig;
    this.#sensor = sensor;
    this.statistics = new FrameStatistics(rig);
  }

  prepare(outputs: readonly ConfiguredStream[], scene: Scene): Promise<void> {
    const modes = new Set(outputs.map((stream) => readoutModeOf(this.#rig, [stream])));
    const { clock, pool, module } = this.#rig;
    return this.#inTurn(async () => {
      if (clock.kind === "real") await warmUp(pool, module.shading);
      await this.#sensor.prepare([...modes], scene);
    });
  }

  capture(exposure: Exposure): Promise<Readout> {
    const { frame, frame: { mode } } = exposure;
    const { traits: { bayerOrder, blackLevels, whiteLevel }, pool } = this.#rig;
    return this.#inTurn(async () => {
      const { memory, mosaic } = allocateRaw(pool.heap, mode);
      const raw = { ...mosaic, bayerOrder, blackLevels, whiteLevel };
      try {
        const report = await this.#sensor.capture(sensorControlsOf(exposure), raw, frame.scene);
        const summary = await this.statistics.summarise(frame.controls.settings, {
          picture: raw,
          report,
        });
        return { picture: raw, memory, report, summary };
      } catch (error) {
        memory[Symbol.dispose]();
        throw error;
      }
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sensorIdle;
    await this.statistics[Symbol.asyncDispose]();
    this.#sensor[Symbol.dispose]();
  }

  /** A cancelled exposure may still be rendering when the next call comes. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#sensorIdle.then(work);
    this.#sensorIdle = result.catch(() => {});
    return result;
  }
}
