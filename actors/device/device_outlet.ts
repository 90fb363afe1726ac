// The way from a device's actors to its client: callbacks, and the calls that are waiting to return.

import type { CameraDeviceCallback, CaptureResult, NotifyMsg } from "../../hal/captures.ts";
import { encodeMetadata } from "../../hal/metadata/block.ts";
import { MetadataQueue } from "../../hal/metadata/metadata_queue.ts";
import type { BufferLedger } from "../../requests/buffer_ledger.ts";
import type { CallClient } from "../client_calls.ts";
import type { Handover } from "../offline/offline_actor.ts";

export class DeviceOutlet implements CameraDeviceCallback {
  readonly #client: CameraDeviceCallback;
  readonly #call: CallClient;
  readonly #ledger: BufferLedger;
  readonly #queued = new Map<number, () => void>();
  readonly #flushes: (() => void)[] = [];
  #onHandover: (handover: Handover) => void = () => {};
  #resultQueue: MetadataQueue | undefined;

  constructor(client: CameraDeviceCallback, call: CallClient, ledger: BufferLedger) {
    this.#client = client;
    this.#call = call;
    this.#ledger = ledger;
  }

  /** Results go through the queue from when the client first asks for it. */
  get resultQueue(): MetadataQueue {
    return this.#resultQueue ??= new MetadataQueue();
  }

  notify(message: NotifyMsg): void {
    this.#call(() => this.#client.notify(message));
  }

  processCaptureResult(result: CaptureResult): void {
    for (const buffer of result.outputBuffers) this.#ledger.giveBack(buffer);
    if (result.inputBuffer) this.#ledger.giveBack(result.inputBuffer);
    this.#call(() => {
      const block = this.#resultQueue && result.result && encodeMetadata(result.result);
      const isQueued = block && this.#resultQueue!.write(block);
      return this.#client.processCaptureResult(
        isQueued ? { ...result, result: null, fmqResultSize: block.length } : result,
      );
    });
  }

  untilAdmitted(frameNumber: number): Promise<void> {
    return new Promise((resolve) => this.#queued.set(frameNumber, resolve));
  }

  requestAdmitted(frameNumber: number): void {
    this.#queued.get(frameNumber)?.();
    this.#queued.delete(frameNumber);
  }

  untilHandedOver(): Promise<Handover> {
    return new Promise((resolve) => this.#onHandover = resolve);
  }

  handedOver(handover: Handover): void {
    this.#onHandover(handover);
  }

  untilFlushed(): Promise<void> {
    return new Promise((resolve) => this.#flushes.push(resolve));
  }

  flushEnded(): void {
    for (const resolve of this.#flushes.splice(0)) resolve();
  }
}
