// Brings a provider's list of macOS or Windows webcams up to date. It runs only when it is asked to,
// since it starts ffmpeg for each new camera, and on macOS that asks the user for permission.

import { messageOf } from "../../hal/errors.ts";
import type { FeedOptions } from "../../sensors/ffmpeg/feed.ts";
import type { WebcamSystem } from "../../sensors/ffmpeg/webcam_listings.ts";
import { listWebcams, webcamCamera } from "../../sensors/ffmpeg/webcams.ts";
import { idFor } from "../../sensors/v4l2/discovery.ts";
import type { HardwareListener } from "./hardware_watch.ts";

export class WebcamScan implements AsyncDisposable {
  readonly #system: WebcamSystem;
  readonly #options: FeedOptions;
  readonly #listener: HardwareListener;
  /** By id. */
  readonly #present = new Map<string, { name: string; target: string; isLost?: boolean }>();
  #scanning: Promise<void> = Promise.resolve();

  constructor(system: WebcamSystem, options: FeedOptions, listener: HardwareListener) {
    this.#system = system;
    this.#options = options;
    this.#listener = listener;
  }

  scan(): Promise<void> {
    return this.#scanning = this.#scanning.then(() => this.#scan()).catch((error) =>
      this.#options.onNotice?.(`no webcams are listed: ${messageOf(error)}`)
    );
  }

  /** A lost camera that the next scan lists is back. */
  setLost(id: string, isLost: boolean): void {
    const webcam = this.#present.get(id);
    if (webcam) webcam.isLost = isLost;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#scanning;
  }

  async #scan(): Promise<void> {
    const { demuxer } = this.#system;
    const listed = await listWebcams(this.#system, this.#options);
    for (const [id, { name, target, isLost }] of this.#present) {
      if (!isLost && listed.some((one) => one.name === name && one.target === target)) continue;
      this.#present.delete(id);
      if (!isLost) this.#listener.unplugged(id);
    }
    for (const { name, target } of listed) {
      if ([...this.#present.values()].some((one) => one.target === target)) continue;
      const input = { name, demuxer, target, options: [], origin: "device" } as const;
      const module = await webcamCamera(input, this.#options);
      if (!module) {
        this.#options.onNotice?.(
          `${name} is left out, as it lists no modes; ` +
            `to see why, give "ffmpeg:${demuxer}:${target}" as the sensor`,
        );
        continue;
      }
      const stem = name.replace(/\W+/g, " ").trim().toLowerCase() || "webcam";
      const id = idFor(`${demuxer}-${stem}`, [...this.#present.keys()]);
      this.#present.set(id, { name, target });
      this.#listener.plugged(id, module);
    }
  }
}
