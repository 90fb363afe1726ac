// Finds faces on a thread of its own, off the frame's path. The thread and its network start with
// the first picture.

import { HalError, illegalArgument, messageOf } from "../../hal/errors.ts";
import { sizeText } from "../../hal/geometry.ts";
import { Thread } from "../../platform/thread.ts";
import type { Face, FacePicture, FaceQuery } from "./face.ts";
import type { FaceReport } from "./face_worker.ts";

export { type Face, FACE_PICTURE_SIZE, type FacePicture, type Point } from "./face.ts";

type Detection = FaceQuery & PromiseWithResolvers<Face[]>;

function checkPicture(picture: FacePicture): void {
  const { rgb, width, height } = picture;
  const isSize = [width, height].every((side) => Number.isInteger(side) && side > 0);
  if (!isSize || rgb.length !== width * height * 3) {
    throw illegalArgument(
      `Cannot detect faces: ${rgb.length} bytes are not a ${sizeText(picture)} RGB picture`,
    );
  }
}

/** The same pictures always give the same faces. */
export class FaceDetector {
  #worker: Thread<FaceQuery, FaceReport> | undefined;
  /** The worker has the first. */
  readonly #queue: Detection[] = [];
  #failure: HalError | undefined;
  #isClosed = false;

  /**
   * The picture's faces, best first. Calls are answered in order, and the pixels are copied at once.
   * After the detector has failed, every call rejects with that cause. After `close`, none finds a face.
   */
  async detect(picture: FacePicture, { isContinuation = false } = {}): Promise<Face[]> {
    checkPicture(picture);
    if (this.#isClosed) return [];
    if (this.#failure) throw this.#failure;
    const { rgb, width, height } = picture;
    const detection = {
      ...Promise.withResolvers<Face[]>(),
      pixels: new Uint8Array(rgb).buffer,
      width,
      height,
      isContinuation,
    };
    if (this.#queue.push(detection) === 1) this.#send(detection);
    return await detection.promise;
  }

  /** Stops the thread. Detections that are pending find no face. */
  close(): Promise<void> {
    this.#isClosed = true;
    for (const { resolve } of this.#stop()) resolve([]);
    return Promise.resolve();
  }

  #send({ pixels, width, height, isContinuation }: Detection): void {
    try {
      this.#worker ??= this.#start();
      this.#worker.isBusy = true;
      this.#worker.post({ pixels, width, height, isContinuation }, [pixels]);
    } catch (error) {
      this.#fail(messageOf(error));
    }
  }

  #start(): Thread<FaceQuery, FaceReport> {
    return new Thread(new URL("./face_worker.ts", import.meta.url), {
      onReply: (report) => {
        if ("failure" in report) return this.#fail(report.failure);
        this.#queue.shift()?.resolve(report.faces);
        if (this.#queue.length > 0) this.#send(this.#queue[0]);
        else if (this.#worker) this.#worker.isBusy = false;
      },
      onCrash: (message) => this.#fail(message),
    });
  }

  #fail(cause: string): void {
    this.#failure ??= new HalError("INTERNAL_ERROR", `Cannot detect faces: ${cause}`);
    for (const { reject } of this.#stop()) reject(this.#failure);
  }

  /** Gives the detections that now have no answer coming. */
  #stop(): Detection[] {
    this.#worker?.terminate();
    this.#worker = undefined;
    return this.#queue.splice(0);
  }
}
