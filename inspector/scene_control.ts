// The simulated scene, as the page reads and changes it.

import { type CameraProvider, HalError, type SceneOptions } from "../mod.ts";
import type { SceneEdit } from "./commands.ts";
import { NAMED_SCENES, type SceneState, type UploadKind } from "./protocol.ts";
import { UploadedVideos } from "./uploaded_videos.ts";

export type Upload = AsyncIterable<Uint8Array<ArrayBuffer>>;

const FARTHEST_METRES = 1e6;
/** What messages call an upload. */
const UPLOAD_NAME = "upload";

const nameOf = (source?: string) => NAMED_SCENES.find((name) => name === source) ?? "picture";

export class SceneControl implements Disposable {
  readonly #provider: CameraProvider;
  readonly #videos = new UploadedVideos();
  /** The path of the uploaded video that is the subject. */
  #playing: string | undefined;
  #answered: Promise<unknown> = Promise.resolve();

  private constructor(provider: CameraProvider) {
    this.#provider = provider;
  }

  /** Undefined unless the camera is simulated. */
  static of(provider: CameraProvider, camera: string): SceneControl | undefined {
    const facing = provider.getCameraCharacteristics(camera).get("android.lens.facing");
    return provider.getScene() && facing !== "EXTERNAL" ? new SceneControl(provider) : undefined;
  }

  get state(): SceneState {
    const { source, background, distance, motion, fit: _fit, turn: _turn, ...rest } = this.#provider
      .getScene()!;
    return {
      ...rest,
      ...motion,
      source: nameOf(source),
      background: nameOf(background),
      // JSON has no infinity.
      distance: Math.min(distance, FARTHEST_METRES),
    };
  }

  /** A slider changes one part of the pose or the motion, and the others stay. */
  change({ shake, pan, roll, approach, pose, ...rest }: SceneEdit): Promise<void> {
    const now = this.state;
    return this.#set({
      ...rest,
      pose: { ...now.pose, ...pose },
      motion: {
        shake: shake ?? now.shake,
        pan: pan ?? now.pan,
        roll: roll ?? now.roll,
        approach: approach ?? now.approach,
      },
    });
  }

  async show(kind: UploadKind, upload: Upload): Promise<void> {
    if (kind === "video") return await this.#play(await this.#videos.save(upload));
    const file = new File(await Array.fromAsync(upload), UPLOAD_NAME);
    await this.#set(kind === "picture" ? { source: file } : { background: file });
  }

  /** A request sees the scene that it was made in, so a video's file must outlast it. */
  keepUntil(answer: Promise<unknown>): void {
    this.#answered = Promise.allSettled([this.#answered, answer]).then(() => {});
  }

  [Symbol.dispose](): void {
    this.#videos[Symbol.dispose]();
  }

  async #play(path: string): Promise<void> {
    try {
      await this.#set({ source: path }, path);
    } catch (error) {
      this.#videos.remove(path);
      if (!(error instanceof HalError)) throw error;
      throw new HalError(error.status, error.message.replaceAll(path, UPLOAD_NAME));
    }
  }

  async #set(change: SceneOptions, videoPath?: string): Promise<void> {
    await this.#provider.setScene(change);
    if (change.source === undefined) return;
    const replaced = this.#playing;
    this.#playing = videoPath;
    if (replaced !== undefined) this.#answered.then(() => this.#videos.remove(replaced));
  }
}
