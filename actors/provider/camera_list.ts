// A provider's cameras by id, kept in step with what is plugged in. A bad id gets the reason why.

import { HalError, illegalArgument, quote } from "../../hal/errors.ts";
import type { FeedOptions } from "../../sensors/ffmpeg/feed.ts";
import { OWN_WEBCAM_SYSTEM } from "../../sensors/ffmpeg/webcams.ts";
import type { CameraModule } from "../../sensors/sensor.ts";
import type { V4l2Options } from "../../sensors/v4l2/discovery.ts";
import { CameraSlot, type SlotHost } from "./camera_slot.ts";
import { type HardwareListener, HardwareWatch } from "./hardware_watch.ts";
import { WebcamScan } from "./webcam_scan.ts";

export class CameraList implements AsyncDisposable {
  readonly #host: SlotHost;
  readonly #slots = new Map<string, CameraSlot>();
  #hardware: HardwareWatch | WebcamScan | undefined;
  #isClosed = false;

  constructor(host: SlotHost) {
    this.#host = {
      ...host,
      statusChanged: (id, status) => {
        this.#hardware?.setLost(id, status === "NOT_PRESENT");
        host.statusChanged(id, status);
      },
    };
  }

  get all(): CameraSlot[] {
    return [...this.#slots.values()];
  }

  /** Every built-in camera, and the external ones that are plugged in. */
  get ids(): string[] {
    return this.all.filter(({ isExternal, status }) => !isExternal || status !== "NOT_PRESENT")
      .map(({ id }) => id);
  }

  add(id: string, module: CameraModule): void {
    if (typeof id !== "string" || id === "" || this.#slots.has(id)) {
      throw illegalArgument(
        `Cannot add camera ${quote(id)}: it needs a text id that no other camera has`,
      );
    }
    const slot = new CameraSlot(id, module, this.#host);
    this.#slots.set(id, slot);
    slot.setStatus("PRESENT");
  }

  /** `isAskedFor` is false if the program left it to the default. */
  async watchHardware(
    options: V4l2Options & FeedOptions,
    isAskedFor: boolean,
    wanted?: string,
  ): Promise<void> {
    const listener: HardwareListener = {
      plugged: (id, module) =>
        this.#slots.has(id) ? this.#slots.get(id)!.replug(module) : this.add(id, module),
      unplugged: (id) => this.#slots.get(id)!.setStatus("NOT_PRESENT"),
    };
    const system = options.standIn ? undefined : OWN_WEBCAM_SYSTEM;
    this.#hardware = system
      ? new WebcamScan(system, options, listener)
      : new HardwareWatch(options, listener);
    const isWantedHere = wanted !== undefined && this.#slots.has(wanted);
    if (isAskedFor || !system && !isWantedHere) await this.rescan();
  }

  /** Whether only a scan could find that camera. */
  mayScanFor(id: string): boolean {
    return this.#hardware instanceof WebcamScan && !this.#isClosed && !this.ids.includes(id);
  }

  async rescan(): Promise<void> {
    if (!this.#isClosed) await this.#hardware?.scan();
  }

  /** Plugged in or not. */
  get(id: string): CameraSlot {
    if (this.#isClosed) {
      throw new HalError("INTERNAL_ERROR", `Cannot use camera ${id}: its provider is closed`);
    }
    const slot = this.#slots.get(id);
    if (slot !== undefined) return slot;
    const logical = this.all.find(({ module }) => module.physicalCameras?.has(id));
    if (logical) {
      throw illegalArgument(
        `camera ${quote(id)} is a hidden physical camera; ` +
          `open camera ${logical.id}, and give its streams that physicalCameraId`,
      );
    }
    if (typeof id === "number" && this.#slots.has(String(id))) {
      throw illegalArgument(`a camera's id is text: write "${id}", not ${id}`);
    }
    const ids = this.ids.map((known) => quote(known)).join(", ");
    throw illegalArgument(`unknown camera ${quote(id)}; the cameras are ${ids}`);
  }

  getConnected(id: string): CameraSlot {
    const slot = this.get(id);
    if (slot.status === "NOT_PRESENT") {
      throw illegalArgument(`camera ${quote(id)} is not plugged in`);
    }
    return slot;
  }

  /** Also of a hidden physical camera. */
  moduleOf(id: string): CameraModule {
    const hidden = this.#slots.has(id) || this.#isClosed
      ? undefined
      : this.all.map(({ module }) => module.physicalCameras?.get(id)).find(Boolean);
    return hidden ?? this.getConnected(id).module;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    await this.#hardware?.[Symbol.asyncDispose]();
    await Promise.all(this.all.flatMap((slot) => [slot.close(), slot.module.release?.()]));
  }
}
