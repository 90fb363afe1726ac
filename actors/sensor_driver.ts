// The sensor actor's hands: it allocates RAW, runs the sensor and the statistics job, and knows when
// all of that has stopped.

import { raw16Layout } from "../hal/formats.ts";
import { GraphicBuffer } from "../hal/graphic_buffer.ts";
import type { RawImage } from "../imaging/raw_image.ts";
import { measureZones } from "../imaging/statistics.ts";
import type { ReadoutMode, Sensor, SensorReport } from "../sensors/sensor.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { PlannedFrame, Statistics } from "./frames.ts";
import type { Rig } from "./rig.ts";

/** A frame's RAW. Whoever reads it holds `memory`, and the last to let go frees it. */
export interface Readout {
  readonly raw: RawImage;
  readonly memory: GraphicBuffer;
  readonly report: SensorReport;
}

export class SensorDriver implements AsyncDisposable {
  readonly #rig: Rig;
  readonly #sensor: Sensor;
  #sensorIdle: Promise<unknown> = Promise.resolve();
  #statisticsIdle: Promise<unknown> = Promise.resolve();

  constructor(rig: Rig, sensor: Sensor) {
    this.#rig = rig;
    this.#sensor = sensor;
  }

  prepare(modes: readonly ReadoutMode[], scene: Scene): Promise<void> {
    return this.#inTurn(() => this.#sensor.prepare(modes, scene));
  }

  capture({ frameNumber, mode, scene, ae, af }: PlannedFrame): Promise<Readout> {
    const { traits: { bayerOrder, blackLevels, whiteLevel }, pool } = this.#rig;
    const { width, height } = mode;
    const { exposureNs, sensitivity, frameDurationNs, flashPower } = ae;
    const controls = { frameNumber, mode, exposureNs, sensitivity, frameDurationNs, flashPower };
    return this.#inTurn(async () => {
      const memory = new GraphicBuffer(
        pool.heap,
        { format: "RAW16", width, height },
        raw16Layout(mode),
      );
      const [{ address }, [{ rowStride }]] = [memory.block, memory.layout.planes];
      const raw = { address, rowStride, width, height, bayerOrder, blackLevels, whiteLevel };
      try {
        const report = await this.#sensor.capture(
          { ...controls, focusDioptres: af.dioptres },
          raw,
          scene,
        );
        return { raw, memory, report };
      } catch (error) {
        memory[Symbol.dispose]();
        throw error;
      }
    });
  }

  /** Gives nothing if the job fails: 3A can do without one frame. */
  measure(frame: PlannedFrame, { raw, memory, report }: Readout): Promise<Statistics | undefined> {
    const { frameNumber, mode: { binning }, awb: { gains } } = frame;
    const measuring = measureZones(this.#rig.pool, raw, this.#rig.module.shading, report.noise)
      .then((zones) => ({ ...report, frameNumber, binning, gains, zones }), () => undefined)
      .finally(memory.hold());
    this.#statisticsIdle = measuring;
    return measuring;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#sensorIdle;
    await this.#statisticsIdle;
    this.#sensor[Symbol.dispose]();
  }

  /** A cancelled exposure may still be rendering when the next call comes. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#sensorIdle.then(work);
    this.#sensorIdle = result.catch(() => {});
    return result;
  }
}
