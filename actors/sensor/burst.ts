// One sensor's burst for a NIGHT or HDR still: says how to expose each frame, and merges them as they
// come. Its first frame is as 3A decided, and is the one that 3A and the face detector get.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import { RawMerge } from "../../imaging/merge/raw_merge.ts";
import { estimateNoise } from "../../imaging/raw/noise_estimate.ts";
import type { WorkerPool } from "../../imaging/workers/worker_pool.ts";
import type { BurstPlan } from "../../requests/plan/burst_plan.ts";
import type { AeDecision, HeldRaw, MergedRaw, PlannedFrame } from "../../requests/plan/frames.ts";
import type { SensorConfig } from "../../requests/sensor_configs.ts";
import type { SensorReport } from "../../sensors/sensor.ts";
import { exposureForHighlights } from "./hdr_exposure.ts";

type BurstFrame = HeldRaw & { readonly report: SensorReport };

/** One frame shows whether highlights are lost, and a darker one how bright they are. */
const MOST_HDR_TRIES = 2;
/** A frame that had over this many times the reference's exposure, or under, is left out. */
const MOST_GAIN = 2;

const exposureOf = ({ exposureNs, sensitivity }: SensorReport) => exposureNs * sensitivity;

/** Calls come one at a time. */
export class Burst<Taken extends BurstFrame = BurstFrame> implements Disposable {
  readonly #pool: WorkerPool;
  readonly #sensorConfig: SensorConfig;
  readonly #frame: PlannedFrame;
  #held: GraphicBuffer[] = [];
  #ae: AeDecision;
  #triesLeft: number;
  #first: Taken | undefined;
  #reference: Taken | undefined;
  #merge: RawMerge | undefined;
  #frameCount = 1;

  /** `frame` is as that sensor has it. */
  constructor(pool: WorkerPool, sensorConfig: SensorConfig, frame: PlannedFrame, plan: BurstPlan) {
    this.#pool = pool;
    this.#sensorConfig = sensorConfig;
    this.#frame = frame;
    this.#ae = frame.ae;
    this.#triesLeft = plan.isHdr ? MOST_HDR_TRIES : 0;
  }

  /** What to take next. It has no outputs, so nothing is made of it but its RAW. */
  get next(): PlannedFrame {
    return { ...this.#frame, ae: this.#ae, outputs: [] };
  }

  /** Whether all the frames that are left are to be taken alike. */
  get isExposureFinal(): boolean {
    return this.#triesLeft === 0;
  }

  /** It takes over the frame's memory. */
  async add(taken: Taken): Promise<void> {
    if (this.#reference) {
      using _memory = taken.memory;
      return await this.#mergeIn(taken, this.#reference);
    }
    this.#held.push(taken.memory);
    this.#first ??= taken;
    if (this.isExposureFinal || await this.#holdsHighlights(taken)) this.#reference = taken;
  }

  /** The first frame, with the merged one. The caller frees both. */
  async finish(): Promise<Taken & { merged: MergedRaw }> {
    const [first, reference] = [this.#first!, this.#reference!];
    const { memory, picture, noise } = await this.#mergeOf(reference).finish();
    const merged = {
      picture,
      memory,
      report: { ...reference.report, noise },
      boost: this.#ae.boost,
      frameCount: this.#frameCount,
    };
    this.#held = this.#held.filter((held) => held !== first.memory);
    return { ...first, merged };
  }

  [Symbol.dispose](): void {
    this.#merge?.[Symbol.dispose]();
    for (const memory of this.#held.splice(0)) memory[Symbol.dispose]();
  }

  /** If not, the next frame is to be exposed otherwise. Where only the ISP's gain can change, it does. */
  async #holdsHighlights({ picture: raw }: Taken): Promise<boolean> {
    const tried = this.#ae;
    this.#ae = await exposureForHighlights(this.#pool, this.#sensorConfig, this.#frame, {
      raw,
      tried,
    });
    const isSame = this.#ae.exposureNs === tried.exposureNs &&
      this.#ae.sensitivity === tried.sensitivity;
    this.#triesLeft = isSame ? 0 : this.#triesLeft - 1;
    return isSame;
  }

  #mergeOf({ picture, report }: Taken): RawMerge {
    const pool = this.#pool;
    return this.#merge ??= new RawMerge(
      pool,
      picture,
      report.noise ?? estimateNoise(pool.heap, picture),
    );
  }

  async #mergeIn({ picture, report }: Taken, reference: Taken): Promise<void> {
    const gain = exposureOf(reference.report) / exposureOf(report);
    if (!(Math.max(gain, 1 / gain) <= MOST_GAIN)) return;
    await this.#mergeOf(reference).add(picture, gain);
    this.#frameCount++;
  }
}
