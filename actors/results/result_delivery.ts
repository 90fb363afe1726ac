// The way from the results actor to the client's callbacks. It lets go of each buffer that it returns.

import type { CameraDeviceCallback, CaptureResult, NotifyMsg } from "../../hal/captures.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import type { HalError } from "../../hal/errors.ts";
import { encodeMetadata } from "../../hal/metadata/block.ts";
import { MetadataQueue } from "../../hal/metadata/metadata_queue.ts";
import type { BufferLedger } from "../../requests/buffer_ledger.ts";
import type { Frame } from "../../requests/plan/frames.ts";
import { UnansweredRequests } from "../../requests/unanswered_requests.ts";
import type { CallClient } from "../client_calls.ts";

/** The buffers and the requests that a client is waiting for. */
export interface Debts {
  readonly ledger: BufferLedger;
  readonly requests: UnansweredRequests;
}

export class ResultDelivery implements CameraDeviceCallback {
  readonly #client: CameraDeviceCallback;
  readonly #call: CallClient;
  readonly #ledger: BufferLedger;
  #requests: UnansweredRequests;
  #resultQueue: MetadataQueue | undefined;
  #hasFailed = false;

  constructor(client: CameraDeviceCallback, call: CallClient, { ledger, requests }: Debts) {
    this.#client = client;
    this.#call = call;
    this.#ledger = ledger;
    this.#requests = requests;
  }

  /** Results go through the queue from when the client first asks for it. */
  get resultQueue(): MetadataQueue {
    return this.#resultQueue ??= new MetadataQueue();
  }

  get scenesInFlight(): Frame["scene"][] {
    return this.#requests.scenes;
  }

  expect(frames: readonly Frame[]): void {
    for (const frame of frames) this.#requests.add(frame);
  }

  notify(message: NotifyMsg): void {
    if (message.type === "ERROR") this.#requests.noteError(message);
    this.#call(() => this.#client.notify(message));
  }

  processCaptureResult(result: CaptureResult): void {
    this.#requests.noteResult(result);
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

  /** Fails every request that is left, and then sends ERROR_DEVICE, once. */
  failDevice({ message: reason }: HalError): void {
    if (this.#hasFailed) return;
    this.#hasFailed = true;
    this.#requests.failAll(this, reason);
    this.notify({
      type: "ERROR",
      frameNumber: 0,
      errorCode: "ERROR_DEVICE",
      errorStreamId: -1,
      reason,
    });
  }

  /** Gives up all that is owed, for an offline session to deliver. */
  handOver(traits: CameraTraits): Debts {
    const requests = this.#requests;
    this.#requests = new UnansweredRequests(traits);
    return { ledger: this.#ledger.detach(), requests };
  }
}
