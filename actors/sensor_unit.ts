// A camera's sensor actor with the driver that it works through, of the kind that the camera needs.

import type { AnyStateMachine } from "../deps/xstate.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { ConfiguredStream } from "./configured_stream.ts";
import { LiveDriver } from "./live_driver.ts";
import { liveSensorMachine } from "./live_sensor_actor.ts";
import type { Rig } from "./rig.ts";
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

export function openSensor(rig: Rig, seed: number): SensorUnit {
  const { module, pool } = rig;
  if ("lookahead" in module) {
    const driver = new LiveDriver(rig, module.open({ pool }));
    return { driver, machine: liveSensorMachine(rig, driver, module.lookahead) };
  }
  const driver = new SensorDriver(rig, seed);
  return { driver, machine: sensorMachine(rig, driver) };
}
