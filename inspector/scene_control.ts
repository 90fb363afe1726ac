// Changes the simulated scene, and remembers it for the page's sliders: a provider does not tell.

import { type CameraProvider, HalError, type SceneOptions } from "../mod.ts";
import type { SceneState } from "./protocol.ts";

const HAND_SHAKE_DEGREES = 0.3;
const FARTHEST_METRES = 1e6;

const kindOf = (source: string) => ["chart", "grey"].includes(source) ? source : "picture";

function stateOf(options: SceneOptions): SceneState {
  const { source = "chart", lux = 500, kelvin = 5500, distance = 1, flicker = 0, motion } = options;
  const { shake = 0, pan = 0 } = typeof motion === "object"
    ? motion
    : { shake: motion === true ? HAND_SHAKE_DEGREES : motion || 0 };
  // JSON has no infinity.
  const metres = Math.min(distance, FARTHEST_METRES);
  return { source: kindOf(source), lux, kelvin, distance: metres, flicker, shake, pan };
}

export class SceneControl {
  readonly #provider: CameraProvider;
  #state: SceneState;

  private constructor(provider: CameraProvider, options: SceneOptions) {
    this.#provider = provider;
    this.#state = stateOf(options);
  }

  /** Undefined unless the camera is simulated. */
  static async of(
    provider: CameraProvider,
    camera: string,
    options: SceneOptions = {},
  ): Promise<SceneControl | undefined> {
    const facing = provider.getCameraCharacteristics(camera).get("android.lens.facing");
    const hasScene = await provider.setScene({}).then(() => true, () => false);
    return hasScene && facing !== "EXTERNAL" ? new SceneControl(provider, options) : undefined;
  }

  get state(): SceneState {
    return this.#state;
  }

  async change(change: Partial<SceneState>): Promise<void> {
    const { shake = this.#state.shake, pan = this.#state.pan, ...rest } = change;
    await this.#provider.setScene({ ...rest, motion: { shake, pan } });
    this.#state = { ...this.#state, ...change, source: kindOf(rest.source ?? this.#state.source) };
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
