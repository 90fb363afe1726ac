// deno run -A examples/read_a_code.ts
//
// Holds a 2 cm QR code before the camera, and asks a real decoder whether it can read it.
// What the decoder saw is saved as code0.jpg, code1.jpg and so on.

import jsQR from "../deps/jsqr.ts";
import { encode, renderSVG } from "../deps/uqr.ts";
import { Camera } from "../mod.ts";

const TEXT = "https://example.com/ticket/0123456789";
const STYLE = { ecc: "M", border: 4 } as const;
/** In metres, with its white border. */
const WIDTH = 0.02;
const source = new TextEncoder().encode(renderSVG(TEXT, STYLE));
/** A module is one of the code's squares. A decoder needs about two pixels across each. */
const moduleMetres = WIDTH / encode(TEXT, STYLE).size;

const size = { width: 1280, height: 720 };
const TRIALS = [
  { name: "15 cm", distance: 0.15 },
  { name: "3 m", distance: 3 },
  { name: "3 m, zoom 4", distance: 3, zoom: 4 },
  // The code is as large in both of these, but the lens cannot focus nearer than 10 cm.
  { name: "5 cm", distance: 0.05 },
  { name: "15 cm, zoom 3", distance: 0.15, zoom: 3 },
  { name: "40 cm", distance: 0.4 },
  { name: "40 cm, zoom 2", distance: 0.4, zoom: 2 },
  // At 30 a second, small frames come from a sensor binned 2x2. At 15 there is time to read all of it.
  { name: "80 cm, zoom 4", distance: 0.8, zoom: 4 },
  { name: "80 cm, zoom 4, 15 fps", distance: 0.8, zoom: 4, fps: 15 },
  { name: "15 cm, dark", distance: 0.15, lux: 0.05 },
  { name: "15 cm, dark, torch", distance: 0.15, lux: 0.05, flash: "torch" as const },
];

const table: Record<string, object> = {};
for (const [index, { name, distance, lux, zoom = 1, flash, fps }] of TRIALS.entries()) {
  await using camera = await Camera.open({
    size,
    scene: { source, width: WIDTH, distance, lux },
    controls: { zoom, flash, fps },
  });
  await camera.settle();
  const [frame] = await Array.fromAsync(camera.frames({ count: 1 }));
  await frame.save(`code${index}.jpg`);

  const [sensorMm] = camera.characteristics.require("android.sensor.info.physicalSize");
  const focalLengthPx = frame.metadata.require("android.lens.focalLength") / sensorMm * size.width;
  table[name] = {
    "pixels a module": Number((moduleMetres / distance * focalLengthPx * zoom).toFixed(1)),
    "focus, m": Number(frame.focusMetres?.toFixed(2)),
    AF: frame.metadata.require("android.control.afState"),
    ISO: frame.iso,
    reads: jsQR(frame.toRgba(), frame.width, frame.height)?.data === TEXT,
  };
}
console.table(table);
