// The camera that ITS has open, in the rig. Every frame goes through here, so that the rig's mount moves
// it and the rig's time and gyroscope follow it.

import {
  type BatchedRequest,
  type CameraProvider,
  type Capture,
  CaptureSession,
  type Metadata,
  type RequestTemplate,
  type Size,
  type Stream,
} from "../../../mod.ts";
import type { Json } from "../line_server.ts";
import type { Rig } from "../rig/rig.ts";
import { sizesOf, type Surface, surfaceFrom } from "./surfaces.ts";

const VGA_AREA = 640 * 480;
const USUAL_FRAME_NS = 1e9 / 30;

/** A frame's request, by the time from the run's first frame to it. Nothing ends the run. */
export type NextRequest = (elapsedNs: number, count: number) => BatchedRequest | undefined;

export class OpenCamera implements AsyncDisposable {
  readonly id: string;
  readonly provider: CameraProvider;
  readonly session: CaptureSession;
  readonly #rig: Rig;
  #streams: readonly Stream[] = [];
  #nextStreamId = 0;

  private constructor(rig: Rig, id: string, session: CaptureSession) {
    this.id = id;
    this.provider = rig.provider;
    this.session = session;
    this.#rig = rig;
  }

  static async open(rig: Rig, id: string): Promise<OpenCamera> {
    return new OpenCamera(rig, id, await CaptureSession.open(rig.provider, id));
  }

  get characteristics(): Metadata {
    return this.session.device.characteristics;
  }

  get activeArray(): Size {
    const [, , width, height] = this.characteristics.require("android.sensor.info.activeArraySize");
    return { width, height };
  }

  template(name: RequestTemplate): Metadata {
    return this.session.device.constructDefaultRequestSettings(name);
  }

  /** A surface like one that is configured is that one, so the same surfaces keep their session. */
  surfacesFrom(list: readonly Json[]): Surface[] {
    const spare = new Map(
      this.#streams.map((stream) => [stream.id, JSON.stringify({ ...stream, id: 0 })]),
    );
    return list.map((json) => {
      const surface = surfaceFrom(this.provider, this.id, json, 0),
        shape = JSON.stringify(surface.stream);
      const id = spare.keys().find((id) => spare.get(id) === shape) ?? this.newStreamId();
      spare.delete(id);
      return { ...surface, stream: { ...surface.stream, id } };
    });
  }

  newStreamId(): number {
    return this.#nextStreamId++;
  }

  /** What 3A and repeating requests run on where ITS names no surface: the array's shape, from VGA up. */
  smallSurfaceJson(physicalCamera?: string): Json {
    const sizes = sizesOf(
      this.provider.getCameraCharacteristics(physicalCamera ?? this.id),
      "YCBCR_420_888",
    );
    const [{ width, height }] = sizes;
    const size = sizes.findLast((size) =>
      size.width * size.height >= VGA_AREA &&
      Math.abs(size.width / size.height - width / height) < 0.05
    );
    return { format: "yuv", ...size ?? sizes[0], physicalCamera };
  }

  async configure(streams: readonly Stream[]): Promise<void> {
    if (JSON.stringify(streams) === JSON.stringify(this.#streams)) return;
    await this.session.configure(streams);
    this.#streams = streams;
  }

  /** The captures are disposed of as the loop goes on. A frame with an error ends the run. */
  async *run(next: NextRequest): AsyncGenerator<Capture & { readonly result: Metadata }> {
    const rig = this.#rig, startNs = rig.nowNs;
    const hasGyroscope = this.template("PREVIEW").has("camhal.gyro.mode");
    let [taken, frameNs] = [0, USUAL_FRAME_NS];
    const frames = this.session.repeat(async (count) => {
      const dueNs = rig.nowNs + (count - taken) * frameNs;
      const request = next(dueNs - startNs, count);
      if (!request) return undefined;
      await rig.moveCamera(this.characteristics, dueNs, frameNs);
      return hasGyroscope
        ? { ...request, settings: request.settings.with({ "camhal.gyro.mode": "ON" }) }
        : request;
    });
    for await (using capture of frames) {
      const { result, errors: [error] } = capture;
      if (error || !result) {
        throw new Error(`frame ${capture.frameNumber} failed with ${error?.errorCode}`);
      }
      taken++;
      frameNs = Number(result.get("android.sensor.frameDuration") ?? frameNs);
      rig.passFrame(result, frameNs);
      yield { ...capture, result };
    }
  }

  /** One frame's result, with no other in flight. */
  async resultOf(request: BatchedRequest): Promise<Metadata> {
    let last;
    for await (const { result } of this.run((_, count) => count === 0 ? request : undefined)) {
      last = result;
    }
    return last!;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.session.close();
  }
}
