// What a device's actors work with, and must give back: the sensor, the threads, tables and frames.
// It is kept here because an actor that is stopped, or that throws, runs no exit action.

import type { OpenCamera } from "../../requests/open_camera.ts";
import { FaceFinder } from "../faces/face_finder.ts";
import { openSensor, type SensorUnit } from "../sensor/sensor_unit.ts";
import { StreamFiller } from "../stream/stream_filler.ts";

export class DeviceResources {
  readonly sensor: SensorUnit;
  readonly faceFinder: FaceFinder;
  readonly #camera: OpenCamera;
  readonly #workers: Disposable;
  readonly #fillers = new Map<number, StreamFiller>();
  #fillersFreed: Promise<unknown> = Promise.resolve();
  #released: Promise<void> | undefined;

  constructor(camera: OpenCamera, seed: number) {
    this.#camera = camera;
    this.sensor = openSensor(camera, seed);
    this.faceFinder = new FaceFinder(camera.pool);
    this.#workers = camera.pool.hold();
  }

  addFiller(streamId: number): StreamFiller {
    const filler = new StreamFiller(this.#camera);
    this.#fillers.set(streamId, filler);
    return filler;
  }

  /** The caller now owns it. */
  takeFiller(streamId: number): StreamFiller {
    const filler = this.#fillers.get(streamId)!;
    this.#fillers.delete(streamId);
    return filler;
  }

  freeFiller(streamId: number): void {
    const freeing = this.takeFiller(streamId)[Symbol.asyncDispose]();
    this.#fillersFreed = Promise.allSettled([this.#fillersFreed, freeing]).then(() => {});
  }

  /** Resolves once no thread touches a buffer any more. It may be called again. */
  release(): Promise<void> {
    return this.#released ??= this.#release();
  }

  async #release(): Promise<void> {
    using _workers = this.#workers;
    using _holds = this.#camera.holds;
    for (const id of this.#fillers.keys()) this.freeFiller(id);
    const parts = [this.sensor.driver, this.faceFinder].map((part) => part[Symbol.asyncDispose]());
    await this.#camera.clock.takes(0, Promise.allSettled([this.#fillersFreed, ...parts]));
  }
}
