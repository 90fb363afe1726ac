// One frame's whole outcome, gathered from the callbacks that carry it in pieces.

import type { GraphicBuffer } from "../../hal/buffers/graphic_buffer.ts";
import type { ErrorMsg, PhysicalCameraMetadata } from "../../hal/captures.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";

/** All that came back for one request. Dispose of it to give its buffers back for reuse. */
export interface Capture extends Disposable {
  readonly frameNumber: number;
  /** The partial results, merged. Null if the metadata was lost. */
  readonly result: Metadata | null;
  /** By id, for each physical camera whose streams the request had. */
  readonly physicalResults: ReadonlyMap<string, Metadata>;
  /** The buffers that were filled, by stream id. */
  readonly buffers: ReadonlyMap<number, GraphicBuffer>;
  readonly errors: readonly ErrorMsg[];
}

/** A request that the camera has taken. */
export interface PendingCapture {
  readonly frameNumber: number;
  /** Resolves before the buffers are filled. Null if the metadata was lost. */
  readonly result: Promise<Metadata | null>;
  readonly capture: Promise<Capture>;
}

export class CaptureAssembly implements PendingCapture {
  readonly frameNumber: number;
  readonly #result = Promise.withResolvers<Metadata | null>();
  readonly #capture = Promise.withResolvers<Capture>();
  readonly #buffers = new Map<number, GraphicBuffer>();
  readonly #physicalResults = new Map<string, Metadata>();
  readonly #errors: ErrorMsg[] = [];
  readonly #recycling = new DisposableStack();
  #merged: Metadata | null = new Metadata();
  #isMetadataOwed = true;
  #buffersOwed: number;

  constructor(frameNumber: number, bufferCount: number) {
    this.frameNumber = frameNumber;
    this.#buffersOwed = bufferCount;
  }

  get result(): Promise<Metadata | null> {
    return this.#result.promise;
  }

  get capture(): Promise<Capture> {
    return this.#capture.promise;
  }

  get isComplete(): boolean {
    return !this.#isMetadataOwed && this.#buffersOwed === 0;
  }

  addMetadata(
    part: Metadata,
    isFinal: boolean,
    physical: readonly PhysicalCameraMetadata[] = [],
  ): void {
    for (const { physicalCameraId: id, metadata } of physical) {
      this.#physicalResults.set(id, metadata);
    }
    this.#merged &&= this.#merged.with(part);
    if (isFinal) this.#endMetadata();
  }

  addError(error: ErrorMsg): void {
    this.#errors.push(error);
    if (error.errorCode === "ERROR_BUFFER") return;
    this.#merged = null;
    this.#endMetadata();
  }

  /** `filled` is absent for a buffer that failed. */
  addBuffer(streamId: number, filled: GraphicBuffer | undefined, recycle: () => void): void {
    if (filled) {
      this.#buffers.set(streamId, filled);
      this.#recycling.defer(recycle);
    } else {
      recycle();
    }
    this.#buffersOwed--;
    this.#resolveIfComplete();
  }

  #endMetadata(): void {
    this.#isMetadataOwed = false;
    this.#result.resolve(this.#merged);
    this.#resolveIfComplete();
  }

  #resolveIfComplete(): void {
    if (!this.isComplete) return;
    this.#capture.resolve({
      frameNumber: this.frameNumber,
      result: this.#merged,
      physicalResults: this.#physicalResults,
      buffers: this.#buffers,
      errors: this.#errors,
      [Symbol.dispose]: () => {
        this.#buffers.clear();
        this.#recycling.dispose();
      },
    });
  }
}
