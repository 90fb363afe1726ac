import assert from "node:assert/strict";
import { V4L2 } from "../../../ffi/videodev2.ts";
import { outputSizes, packedSamples } from "../../../mod.ts";
import { raw, yuv } from "../../support/cameras.ts";
import { barColours, BARS } from "../../support/colour_bars.ts";
import { pictureOf } from "../../support/measures.ts";
import { assertAllNear, randomIntegers, range } from "../../support/numbers.ts";
import { CAPTURES, standInFolder } from "./stand_in_nodes.ts";

const [WIDTH, HEIGHT, STRIDE] = [160, 120, 352];
const COLOURS = BARS.map((bar) => bar.map((on) => 40 + 160 * on));
const node = (format) => ({
  name: "Test",
  bus: "test",
  capabilities: CAPTURES,
  formats: [{
    sizes: [{ width: WIDTH, height: HEIGHT, rates: [30] }],
    rowStride: STRIDE,
    ...format,
  }],
});

function yuvAt(x, { red, blue, black, luma, chroma }) {
  const [r, g, b] = COLOURS[Math.floor(x * 8 / WIDTH)];
  const y = red * r + (1 - red - blue) * g + blue * b;
  return [
    black + y * luma,
    128 + (b - y) / 2 / (1 - blue) * chroma,
    128 + (r - y) / 2 / (1 - red) * chroma,
  ].map(Math.round);
}

const LIMITED_601 = { red: 0.299, blue: 0.114, black: 16, luma: 219 / 255, chroma: 224 / 255 };
const rows = (count, stride, byteAt) => range(count * stride).map((at) => byteAt(at % stride));

/** A fourcc's bytes, from the V4L2 documentation's layouts. */
function barsIn(fourcc, encoding) {
  const sample = (x, channel) => x < WIDTH ? yuvAt(x, encoding)[channel] : 0;
  const luma = rows(HEIGHT, STRIDE, (x) => sample(x, 0));
  const planar = (channel) => rows(HEIGHT / 2, STRIDE / 2, (x) => sample(2 * x, channel));
  return Uint8Array.from(
    {
      NV12: () => [...luma, ...rows(HEIGHT / 2, STRIDE, (x) => sample(x, 1 + x % 2))],
      NV21: () => [...luma, ...rows(HEIGHT / 2, STRIDE, (x) => sample(x, 2 - x % 2))],
      YU12: () => [...luma, ...planar(1), ...planar(2)],
      YV12: () => [...luma, ...planar(2), ...planar(1)],
      GREY: () => luma,
    }[fourcc]?.() ?? rows(HEIGHT, STRIDE, (at) => sample(at >> 1, "YUV".indexOf(fourcc[at % 4]))),
  );
}

Deno.test("every YUV wire format, matrix and range gives the colours that went in, within 3 of 255", async () => {
  for (
    const [fourcc, encoding = LIMITED_601, fields] of [
      ...["YUYV", "UYVY", "YVYU", "VYUY", "NV12", "NV21", "YU12", "YV12", "GREY"].map((
        fourcc,
      ) => [fourcc]),
      ["YUYV", { ...LIMITED_601, red: 0.2126, blue: 0.0722 }, {
        "fmt.pix.colorspace": V4L2.COLORSPACE_REC709,
      }],
      ["NV12", { ...LIMITED_601, black: 0, luma: 1, chroma: 1 }, {
        "fmt.pix.quantization": V4L2.QUANTIZATION_FULL_RANGE,
      }],
    ]
  ) {
    using folder = standInFolder();
    folder.plug(
      "video0",
      node({ fourcc, fields, frame: folder.write("frame", barsIn(fourcc, encoding)) }),
    );
    await using camera = await folder.open({ streams: [yuv(WIDTH, HEIGHT)] });
    const expected = fourcc === "GREY"
      ? COLOURS.map(([r, g, b]) => new Array(3).fill(0.299 * r + 0.587 * g + 0.114 * b))
      : COLOURS;
    assertAllNear(barColours(pictureOf(await camera.shoot())).flat(), expected.flat(), 3, fourcc);
  }
});

Deno.test("Bayer of 8, 10, 12 and 16 bits, in words or MIPI packed, comes out sample for sample", async () => {
  const words = (row) => row.flatMap((code) => [code & 255, code >> 8]);
  const mipi = (size, low) => (row) =>
    range(WIDTH / size).flatMap((at) => {
      const group = row.slice(at * size, (at + 1) * size);
      return [
        ...group.map((code) => code >> low),
        group.reduce((byte, code, index) => byte | code % 2 ** low << index * low, 0),
      ];
    });
  for (
    const [fourcc, bits, order, pack] of [
      ["BA81", 8, "BGGR", (row) => row],
      ["BA10", 10, "GRBG", words],
      ["GB12", 12, "GBRG", words],
      ["RG16", 16, "RGGB", words],
      ["pRAA", 10, "RGGB", mipi(4, 2)],
      ["pBCC", 12, "BGGR", mipi(2, 4)],
    ]
  ) {
    using folder = standInFolder();
    const codes = randomIntegers(bits, WIDTH * HEIGHT, 0, 2 ** bits - 1);
    const frame = new Uint8Array(STRIDE * HEIGHT);
    for (const y of range(HEIGHT)) {
      frame.set(pack(codes.slice(y * WIDTH, (y + 1) * WIDTH)), y * STRIDE);
    }
    folder.plug("video0", node({ fourcc, frame: folder.write("frame", frame) }));
    await using camera = await folder.open({
      streams: [raw(WIDTH, HEIGHT), yuv(WIDTH, HEIGHT, 1)],
    });
    assert.equal(camera.characteristics.get("android.sensor.info.colorFilterArrangement"), order);
    assert.deepEqual(
      [...new Uint16Array(packedSamples((await camera.shoot()).buffers.get(0)).buffer)],
      codes,
      fourcc,
    );
  }
});

Deno.test("a range of sizes is offered as its largest and the usual ones on its steps", async () => {
  using folder = standInFolder();
  const stepwise = Object.fromEntries(
    Object.entries({
      min_width: 320,
      max_width: 1600,
      step_width: 32,
      min_height: 240,
      max_height: 1200,
      step_height: 16,
    }).map(([name, value]) => [`stepwise.${name}`, value]),
  );
  folder.plug("video0", node({ fourcc: "YUYV", stepwise }));
  await using camera = await folder.open();
  assert.deepEqual(
    outputSizes(camera.characteristics).filter(({ format }) => format === "BLOB").map((
      { width, height },
    ) => `${width}x${height}`),
    ["1600x1200", "1280x960", "1024x1024", "1280x720", "640x480", "352x288", "320x240"],
  );
});
