// Where one open camera has got to in its scene. Its lenses move as one, and see one frame of a video.

import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import type { Playback, Video } from "../../imaging/simulation/source_image.ts";
import { CameraMotion } from "./camera_motion.ts";
import type { Scene, Still } from "./scene.ts";

export class ScenePlayer implements Disposable {
  readonly motion: CameraMotion;
  #playing: { video: Video; playback: Playback; startNs: number } | undefined;

  constructor(seed: number) {
    this.motion = new CameraMotion(seed);
  }

  /** A video starts with the first frame that asks for it. */
  async contentAt({ subject: { content } }: Scene, timestampNs: number): Promise<Still> {
    if (this.#playing?.video !== content) this[Symbol.dispose]();
    if (isStill(content)) return content;
    this.#playing ??= { video: content, playback: content.play(), startNs: timestampNs };
    const { playback, startNs } = this.#playing;
    return await playback.imageAt((timestampNs - startNs) / NS_PER_SECOND);
  }

  [Symbol.dispose](): void {
    // Nothing is lost if a video that was only read fails to close.
    this.#playing?.playback[Symbol.asyncDispose]().then(undefined, () => {});
    this.#playing = undefined;
  }
}

export function isStill(content: Still | Video): content is Still {
  return typeof content === "string" || content.kind !== "video";
}
