import assert from "node:assert/strict";
import { Rig } from "../../../bridges/its/rig/rig.ts";
import { openCamera, SMALL, yuv } from "../../support/cameras.ts";
import { assertNear, range } from "../../support/numbers.ts";

const FRAME_NS = 33_333_333;

Deno.test("the gyroscope's events sum to the mount's turn at each frame, and the camera is not put back after it", async () => {
  await using camera = await openCamera({ ...SMALL, streams: [yuv(320, 240)] });
  const rig = new Rig(camera.provider, { kind: "diffuser" });
  const own = {
    "sensor.frameDuration": FRAME_NS,
    "sensor.exposureTime": 1e6,
    "camhal.gyro.mode": "ON",
  };
  const takeFrame = async () => {
    await rig.moveCamera(camera.characteristics, rig.nowNs, FRAME_NS);
    rig.passFrame((await camera.shoot(own, "MANUAL")).result, FRAME_NS);
    return rig.nowNs;
  };
  const startNs = await takeFrame(), ends = [];
  rig.sensors.start(startNs);
  rig.mount.setSpeed(20);
  rig.mount.turn(2, startNs + 1.4 * FRAME_NS);
  rig.mount.turn(0, startNs + 3.2 * FRAME_NS);
  for (const _ of range(7)) ends.push(await takeFrame());
  const { gyro } = rig.sensors.stop(rig.nowNs);
  for (const endNs of ends) {
    const radians = gyro.filter(({ time }) => time <= endNs).reduce(
      (sum, { time, z }, at) => sum + z * (time - (gyro[at - 1]?.time ?? startNs)) / 1e9,
      0,
    );
    assertNear(radians * 180 / Math.PI, rig.mount.degreesAt(endNs), 0.005);
  }
  assert.ok(Object.values(camera.provider.getScene().motion).some((rate) => rate !== 0));
});
