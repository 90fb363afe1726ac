// What holds outside the cameras: the scene, how the device is held, and the quirks that are on.

import { checkDeviceStates, type DeviceState } from "../../hal/device_state.ts";
import { inContext } from "../../hal/errors.ts";
import { checkQuirks, type Quirks } from "../../hal/faults.ts";
import { expectObject } from "../../hal/input/arguments.ts";
import type { Clock } from "../../hal/time/clock.ts";
import { recycle } from "../../imaging/sources/pixels.ts";
import type { Surroundings } from "../../requests/request_intake.ts";
import {
  DEFAULT_SCENE,
  describeScene,
  type Scene,
  type SceneChange,
  type SceneDescription,
} from "../../sensors/simulated/scene.ts";
import { loadSceneChange } from "../../sensors/simulated/scene_change.ts";

export class SimulatedWorld {
  /** Rises whenever what a camera sees may have changed. */
  revision = 0;
  #scene: Scene = DEFAULT_SCENE;
  /** Subjects that a request in flight may still be looking at. */
  #replaced: Scene["subject"][] = [];
  #quirks: Quirks = {};
  #states: readonly DeviceState[] = [];

  get scene(): SceneDescription {
    return describeScene(this.#scene);
  }

  /** `clock` waits while a picture loads. */
  async changeScene(change: SceneChange, clock: Clock): Promise<void> {
    const loaded = await clock.takes(0, loadSceneChange(change));
    if (loaded.subject) this.#replaced.push(this.#scene.subject);
    this.#scene = { ...this.#scene, ...loaded };
    this.revision++;
  }

  /** Lets the next picture take the memory of those that are no longer seen. */
  recyclePictures(inFlight: readonly Scene[]): void {
    this.#replaced = this.#replaced.filter((subject) => {
      if (inFlight.some((scene) => scene.subject === subject)) return true;
      const { content } = subject;
      if (typeof content !== "string" && content.kind === "srgb") recycle(content);
      return false;
    });
  }

  changeQuirks(change: Quirks): void {
    inContext(
      "Cannot set quirks",
      () => checkQuirks(expectObject("a change", change, '{ chroma: "NV21" }')),
    );
    this.#quirks = { ...this.#quirks, ...change };
  }

  setDeviceStates(states: readonly DeviceState[]): void {
    this.#states = inContext("Cannot set the device state", () => checkDeviceStates(states));
    this.revision++;
  }

  /** `torchPower` is the light of a closed camera's torch. */
  surroundings(torchPower: number): Surroundings {
    const coveredSides = (["BACK", "FRONT"] as const)
      .filter((side) => this.#states.includes(`${side}_COVERED`));
    return {
      scene: { ...this.#scene, torchPower, coveredSides },
      quirks: this.#quirks,
      deviceStates: this.#states,
    };
  }
}
