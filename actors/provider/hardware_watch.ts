// Keeps a provider's list of V4L2 cameras in step with what is plugged in.

import type { LiveCamera } from "../../sensors/sensor.ts";
import { idFor, v4l2Cameras, type V4l2Options, videoNodes } from "../../sensors/v4l2/discovery.ts";

const POLL_MS = 1000;

export interface HardwareListener {
  plugged(id: string, module: LiveCamera): void;
  unplugged(id: string): void;
}

export class HardwareWatch implements AsyncDisposable {
  readonly #options: V4l2Options;
  readonly #listener: HardwareListener;
  /** By path. A node that is no camera, or cannot be opened, has no id. */
  readonly #nodes = new Map<string, { mark: string; id?: string; isLost?: boolean }>();
  #timer: ReturnType<typeof setInterval> | undefined;
  #scanning: Promise<void> = Promise.resolve();

  constructor(options: V4l2Options, listener: HardwareListener) {
    this.#options = options;
    this.#listener = listener;
  }

  scan(): Promise<void> {
    this.#timer ??= setInterval(() => this.scan(), POLL_MS);
    this.#timer.unref();
    return this.#scanning = this.#scanning.then(() => this.#scan());
  }

  /** A lost camera whose node is still there at the next scan is back. */
  setLost(id: string, isLost: boolean): void {
    for (const node of this.#nodes.values()) if (node.id === id) node.isLost = isLost;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#timer);
    await this.#scanning;
  }

  async #scan(): Promise<void> {
    const present = videoNodes(this.#options);
    const lost = new Map(
      [...this.#nodes].filter(([path, { mark, isLost }]) => isLost && present.get(path) === mark),
    );
    for (const [path, { mark, id, isLost }] of this.#nodes) {
      if (present.get(path) === mark && !isLost) continue;
      this.#nodes.delete(path);
      if (id !== undefined && !isLost) this.#listener.unplugged(id);
    }
    const added = [...present.keys()].filter((path) => !this.#nodes.has(path));
    for await (const [path, found] of v4l2Cameras(added, this.#options)) {
      // It may not answer until the program that lost it has closed it, so it is asked at each scan.
      if (!found && lost.has(path)) {
        this.#nodes.set(path, lost.get(path)!);
        continue;
      }
      const id = found && idFor(found.bus, [...this.#nodes.values()].flatMap(({ id }) => id ?? []));
      this.#nodes.set(path, { mark: present.get(path)!, id });
      if (found) this.#listener.plugged(id!, found.module);
    }
  }
}
