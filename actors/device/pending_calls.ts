// The client's calls that return only once the actors have got somewhere.

import type { OfflineSession } from "../offline/offline_session.ts";

export class PendingCalls {
  readonly #requests = new Map<number, () => void>();
  readonly #flushes: (() => void)[] = [];
  #onOffline: (session?: OfflineSession) => void = () => {};

  untilAdmitted(frameNumber: number): Promise<void> {
    return new Promise((resolve) => this.#requests.set(frameNumber, resolve));
  }

  requestAdmitted(frameNumber: number): void {
    this.#requests.get(frameNumber)?.();
    this.#requests.delete(frameNumber);
  }

  /** Gives nothing if the device ends first. */
  untilOffline(): Promise<OfflineSession | undefined> {
    return new Promise((resolve) => this.#onOffline = resolve);
  }

  wentOffline(session: OfflineSession): void {
    this.#onOffline(session);
  }

  untilFlushed(): Promise<void> {
    return new Promise((resolve) => this.#flushes.push(resolve));
  }

  flushEnded(): void {
    for (const resolve of this.#flushes.splice(0)) resolve();
  }

  deviceEnded(): void {
    for (const frameNumber of this.#requests.keys()) this.requestAdmitted(frameNumber);
    this.flushEnded();
    this.#onOffline();
  }
}
