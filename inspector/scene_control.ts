// The simulated scene, as the page's sliders read and change it.

import { type CameraProvider, HalError } from "../mod.ts";
import type { SceneState } from "./protocol.ts";

const FARTHEST_METRES = 1e6;

export class SceneControl {
  readonly #provider: CameraProvider;

  private constructor(provider: CameraProvider) {
    this.#provider = provider;
  }

  /** Undefined unless the camera is simulated. */
  static of(provider: CameraProvider, camera: string): SceneControl | undefined {
    const facing = provider.getCameraCharacteristics(camera).get("android.lens.facing");
    return provider.getScene() && facing !== "EXTERNAL" ? new SceneControl(provider) : undefined;
  }

  get state(): SceneState {
    const { source, lux, kelvin, distance, flicker, motion } = this.#provider.getScene()!;
    return {
      // The page is not told of paths.
      source: source === "chart" || source === "grey" ? source : "picture",
      lux,
      kelvin,
      // JSON has no infinity.
      distance: Math.min(distance, FARTHEST_METRES),
      flicker,
      ...motion,
    };
  }

  async change(change: Partial<SceneState>): Promise<void> {
    const { shake = this.state.shake, pan = this.state.pan, ...rest } = change;
    await this.#provider.setScene({ ...rest, motion: { shake, pan } });
  }

  /** A provider reads pictures from files, and is done with one once the scene is set. */
  async showPicture(bytes: Uint8Array): Promise<void> {
    const source = await Deno.makeTempFile({ prefix: "camhal-scene-" });
    try {
      await Deno.writeFile(source, bytes);
      await this.change({ source });
    } catch (error) {
      if (!(error instanceof HalError)) throw error;
      throw new HalError(error.status, error.message.replaceAll(source, "upload"));
    } finally {
      await Deno.remove(source);
    }
  }
}
