// The sensor actor's hands: it runs the device's sensors one at a time, and knows when they have stopped.

import { lensesOf } from "../hal/lens_choice.ts";
import { warmUp } from "../imaging/warm_up.ts";
import type { RenderedCamera, Sensor } from "../sensors/sensor.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { ConfiguredStream } from "./configured_stream.ts";
import { keepsDefaultLens } from "./controls.ts";
import { FrameStatistics } from "./frame_statistics.ts";
import { type Exposure, freeReadout, type Readout } from "./frames.ts";
import type { Imager } from "./imagers.ts";
import { lensFrameOf } from "./lens_frame.ts";
import { readoutModeOf } from "./readout_choice.ts";
import { RecentFrames } from "./recent_frames.ts";
import type { Rig } from "./rig.ts";
import { readTake } from "./take_reader.ts";

export class SensorDriver implements AsyncDisposable {
  readonly statistics: FrameStatistics;
  readonly recent: RecentFrames;
  readonly #rig: Rig;
  readonly #sensors: ReadonlyMap<Imager, Sensor>;
  #sensorIdle: Promise<unknown> = Promise.resolve();

  constructor(rig: Rig, seed: number) {
    const context = { pool: rig.pool, seed };
    this.#rig = rig;
    this.#sensors = new Map(
      rig.imagers.map((imager) => [imager, (imager.module as RenderedCamera).open(context)]),
    );
    this.statistics = new FrameStatistics(rig);
    this.recent = new RecentFrames(rig.clock);
  }

  prepare(outputs: readonly ConfiguredStream[], scene: Scene): Promise<void> {
    const { clock, pool, module, traits } = this.#rig;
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

  capture({ frame, timestampNs }: Exposure): Promise<Readout> {
    const { pool, imagers: [own] } = this.#rig;
    return this.#inTurn(async () => {
      using ifFailed = new DisposableStack();
      const readouts: Readout[] = [];
      for (const take of frame.takes) {
        const { imager, controls } = take;
        const exposure = { frame: lensFrameOf(frame, take, own), timestampNs };
        const read = await readTake(pool, imager, this.#sensors.get(imager)!, exposure);
        ifFailed.defer(() => freeReadout(read));
        const summary = await this.statistics.summarise(controls.settings, read, imager);
        readouts.push({ ...read, summary });
      }
      ifFailed.move();
      return { ...readouts[0], others: readouts.slice(1) };
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.recent.clear();
    await this.#sensorIdle;
    await this.statistics[Symbol.asyncDispose]();
    for (const sensor of this.#sensors.values()) sensor[Symbol.dispose]();
  }

  /** A cancelled exposure may still be rendering when the next call comes. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#sensorIdle.then(work);
    this.#sensorIdle = result.catch(() => {});
    return result;
  }
}
