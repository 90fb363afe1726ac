// A test rig with the phone in it: the stage, the lights, the mount, and one time for them all. That is
// the time of the camera's timestamps. It passes as frames are taken, and when the test sleeps.

import type { CameraProvider, Metadata } from "../../../mod.ts";
import { MotionSensors } from "./motion_sensors.ts";
import { Mount } from "./mount.ts";
import { sceneOn, type Stage, type Tablet } from "./stage.ts";
import type { Storage } from "./storage.ts";

/** A servo that has begun to turn trembles by this many degrees, also while it holds its place. */
const SERVO_SHAKE = 0.05;

export class Rig {
  readonly provider: CameraProvider;
  readonly stage: Stage;
  readonly storage: Storage;
  readonly mount: Mount = new Mount();
  readonly sensors: MotionSensors = new MotionSensors(this.mount);
  readonly tablet: Tablet = { isOn: true, brightness: 192 };
  /** From 0 to 1. */
  lights = 1;
  #nowNs: number;
  #staged = "";
  #roll = 0;

  constructor(provider: CameraProvider, stage: Stage, storage: Storage) {
    this.provider = provider;
    this.stage = stage;
    this.storage = storage;
    this.#nowNs = provider.clock.now();
  }

  get nowNs(): number {
    return this.#nowNs;
  }

  async waitUntil(timeNs: number): Promise<void> {
    const durationNs = Math.round(timeNs - this.#nowNs);
    if (durationNs <= 0) return;
    this.#nowNs += durationNs;
    await this.provider.clock.wait(durationNs);
  }

  /** Makes the scene that of the lights and the tablet, and of the mount during a frame to come. */
  async moveCamera(characteristics: Metadata, startNs: number, frameNs: number): Promise<void> {
    const staged = JSON.stringify([this.lights, this.tablet]);
    if (staged !== this.#staged && this.provider.getScene()) {
      await this.provider.setScene(sceneOn(this.stage, this.lights, this.tablet));
    }
    this.#staged = staged;
    // A front camera looks back at one who looks at the screen.
    const clockwise = characteristics.get("android.lens.facing") === "FRONT" ? 1 : -1;
    const roll = clockwise * this.mount.rateOver(startNs, frameNs);
    if (roll === this.#roll) return;
    this.#roll = roll;
    // A camera that was set quite still would jump back to where it began.
    await this.provider.setScene({ motion: { roll, shake: SERVO_SHAKE } });
  }

  passFrame(result: Metadata, frameNs: number): void {
    this.#nowNs = Math.max(
      this.#nowNs,
      Number(result.require("android.sensor.timestamp")) + frameNs,
    );
    this.sensors.addFrame(result, frameNs);
  }
}
