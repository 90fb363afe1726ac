// A camera's sensor actor with the driver that it works through, of the kind that the camera needs.

import type { AnyStateMachine } from "../../deps/xstate.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import type { Scene } from "../../sensors/simulated/scene.ts";
import { LiveDriver } from "./live_driver.ts";
import { liveSensorMachine } from "./live_sensor_actor.ts";
import { sensorMachine } from "./sensor_actor.ts";
import { SensorDriver } from "./sensor_driver.ts";

export interface SensorUnit {
  readonly machine: AnyStateMachine;
  readonly driver: AsyncDisposable & {
    /** Rejects if the hardware cannot be had. */
    readonly ready?: Promise<unknown>;
    prepare(outputs: readonly ConfiguredStream[], scene: Scene): Promise<void>;
  };
}

export function openSensor(camera: OpenCamera, seed: number): SensorUnit {
  const { module, pool } = camera;
  if ("lookahead" in module) {
    const driver = new LiveDriver(camera, module.open({ pool }));
    return { driver, machine: liveSensorMachine(camera, driver, module.lookahead) };
  }
  const driver = new SensorDriver(camera, seed);
  return { driver, machine: sensorMachine(camera, driver) };
}
