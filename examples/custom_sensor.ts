// A sensor of your own, behind the C interface in ffi/camhal_sensor.h. It needs a C compiler.

import { fileURLToPath } from "node:url";
import { Camera } from "../mod.ts";

const source = fileURLToPath(import.meta.resolve("../ffi/example/example_sensor.c"));
await new Deno.Command("cc", { args: ["-shared", "-fPIC", "-o", "libexample.so", source] }).spawn()
  .status;

await using camera = await Camera.open({ sensor: "./libexample.so" });
// Its exposure lands two frames late and its gain one, and each frame still gets its own.
const frames = await camera.burst([{ exposureSeconds: 0.01, iso: 100 }, {
  exposureSeconds: 0.005,
  iso: 800,
}]);
for (const frame of frames) {
  console.log(`${camera.name}: ${frame.exposureSeconds} s at ISO ${frame.iso}`);
}
await frames[1].save("bars.png");
