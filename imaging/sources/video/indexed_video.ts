// Plays frames that can be fetched by number, and fetches the next one while this one is showing.

import type { Size } from "../../../hal/geometry.ts";
import type { Playback, SourceImage, Video } from "../../simulation/source_image.ts";
import type { Timeline } from "./timeline.ts";

export interface FrameReader extends Disposable {
  /** Calls come one at a time. The picture's bytes must last until its `slot` is used again. */
  read(index: number, slot: number): Promise<SourceImage>;
}

export interface IndexedFrames extends Size {
  readonly count: number;
  readonly indexAt: Timeline;
  open(): FrameReader;
}

export function indexedVideo(frames: IndexedFrames): Video {
  const { width, height } = frames;
  return { kind: "video", width, height, play: () => new IndexedPlayback(frames) };
}

class IndexedPlayback implements Playback {
  readonly #frames: IndexedFrames;
  readonly #reader: FrameReader;
  #shown?: { index: number; image: SourceImage };
  #ahead?: { index: number; image: Promise<SourceImage> };
  #freeSlot = 0;
  #lastSeconds = 0;

  constructor(frames: IndexedFrames) {
    this.#frames = frames;
    this.#reader = frames.open();
  }

  async imageAt(seconds: number): Promise<SourceImage> {
    const { count, indexAt } = this.#frames;
    // A camera that is slower than the video skips frames, so its last step is taken to repeat.
    const [index, expected] = [indexAt(seconds), indexAt(2 * seconds - this.#lastSeconds)];
    this.#lastSeconds = seconds;
    if (this.#shown?.index === index) return this.#shown.image;
    if (this.#ahead?.index !== index) {
      await this.#idle();
      this.#fetch(index);
    }
    const image = await this.#ahead!.image;
    this.#shown = { index, image };
    this.#freeSlot ^= 1;
    if (count > 1) this.#fetch(expected === index ? (index + 1) % count : expected);
    return image;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#idle();
    this.#reader[Symbol.dispose]();
  }

  #fetch(index: number): void {
    this.#ahead = { index, image: this.#reader.read(index, this.#freeSlot) };
    // A damaged frame matters only if it comes to be shown.
    this.#ahead.image.catch(() => {});
  }

  #idle(): Promise<unknown> {
    return Promise.allSettled([this.#ahead?.image]);
  }
}
