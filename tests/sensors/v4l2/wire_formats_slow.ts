import assert from "node:assert/strict";
import { MEDIA, V4L2 } from "../../../ffi/videodev2.ts";
import { Camera, outputSizes, packedSamples } from "../../../mod.ts";
import { raw, yuv } from "../../support/cameras.ts";
import { barColours, BARS } from "../../support/colour_bars.ts";
import { colourOf, decode, rawSite } from "../../support/images.ts";
import { pictureOf } from "../../support/measures.ts";
import { assertAllNear, assertNear, mean, randomIntegers, range } from "../../support/numbers.ts";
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

/** A sensor on a board: a line takes 20 µs, and its controls are on nodes of their own. */
function plugBoard(folder) {
  const number = (minor) => ({ "dev.major": 1, "dev.minor": minor });
  const receiver = node({ fourcc: "pRAA", rowStride: 200, busCode: 0x300f });
  const others = ["YUYV", "pBAA"].map((fourcc) => ({ ...receiver.formats[0], fourcc, busCode: 1 }));
  folder.plug("video0", { ...receiver, formats: [...others, ...receiver.formats] });
  folder.plug("media0", {
    entities: [
      { name: "receiver", type: 0x1_0001, ...number(3) },
      { name: "imx000 10-001a", type: MEDIA.ENT_F_CAM_SENSOR, ...number(5) },
      { name: "lens", type: MEDIA.ENT_F_LENS, ...number(7) },
    ],
  });
  folder.plug("v4l-subdev0", {
    sends: { "format.code": 0x300f, "format.width": WIDTH, "format.height": HEIGHT },
    controls: [
      { name: "exposure", id: V4L2.CID_EXPOSURE, min: 1, max: 8116, value: 500, delay: 2 },
      { name: "vblank", id: V4L2.CID_VBLANK, min: 1000, max: 8000, value: 8000, delay: 2 },
      { id: V4L2.CID_HBLANK, min: 40, max: 40, value: 40, flags: V4L2.CTRL_FLAG_READ_ONLY },
      { name: "gain", id: V4L2.CID_ANALOGUE_GAIN, min: 16, max: 256, value: 16, delay: 1 },
      {
        id: V4L2.CID_PIXEL_RATE,
        type: 5,
        min: 1e7,
        max: 1e7,
        value: 1e7,
        flags: V4L2.CTRL_FLAG_READ_ONLY,
      },
    ],
  }, "/dev/zero");
  folder.plug("v4l-subdev1", {
    controls: [{ name: "focus", id: V4L2.CID_FOCUS_ABSOLUTE, max: 1000, value: 0 }],
  }, "/dev/full");
}

Deno.test("exposure, gain, frame length and focus go to a sensor's sub-devices, and land on their own frames", async () => {
  using folder = standInFolder();
  plugBoard(folder);
  await using camera = await folder.open({ streams: [raw(WIDTH, HEIGHT)] });
  assert.equal(camera.provider.getCameraName("0"), "imx000 10-001a");
  const shots = [[4, 100], [8, 200], [2, 400], [10, 100], [6, 300]];
  const captures = await camera.burst(
    shots.map(([ms, iso]) => ({
      "sensor.exposureTime": ms * 1e6,
      "sensor.sensitivity": iso,
      "sensor.frameDuration": 4e7,
      "lens.focusDistance": 2.5,
    })),
    "MANUAL",
  );
  assert.deepEqual(
    captures.map(({ buffers }) => mean(rawSite(buffers.get(0), 0)) - 64),
    shots.map(([ms, iso]) => ms * iso / 8),
  );
  assert.ok(folder.logOf("v4l-subdev0").includes("vblank 1880"));
  assert.equal(folder.logOf("v4l-subdev1")[0], "focus 250");
});

Deno.test("camhal's own AE brings a real sensor to mid grey", async () => {
  using folder = standInFolder();
  plugBoard(folder);
  await using camera = await folder.open({ streams: [raw(WIDTH, HEIGHT)] });
  const own = {
    "control.awbMode": "OFF",
    "colorCorrection.mode": "TRANSFORM_MATRIX",
    "colorCorrection.gains": [1, 1, 1, 1],
  };
  await camera.preview(40, own);
  const { buffers, result } = await camera.shoot(own);
  assert.equal(result.get("android.control.aeState"), "CONVERGED");
  assertNear((mean(rawSite(buffers.get(0), 1)) - 64) / 959, 0.18, 0.03);
});

Deno.test("a board's sensor merges a burst of frames whose controls have landed", async () => {
  using folder = standInFolder();
  plugBoard(folder);
  await using camera = await Camera.open({
    sensor: folder.path("video0"),
    standIn: folder.standIn,
  });
  const plain = colourOf(await decode((await camera.takePhoto()).bytes));
  for (const mode of ["night", "hdr"]) {
    const { metadata, bytes } = await camera.takePhoto({ mode });
    assert.equal(metadata.get("camhal.merge.frameCount"), 8);
    assert.notEqual(metadata.get("android.sync.frameNumber"), "CONVERGING");
    // NIGHT is a third of a stop darker.
    assertAllNear(colourOf(await decode(bytes)), plain, mode === "night" ? 22 : 8);
  }
});

Deno.test("a slow recording begins once the quick frames that served 3A are gone", async () => {
  using folder = standInFolder();
  plugBoard(folder);
  await using camera = await Camera.open({
    sensor: folder.path("video0"),
    standIn: folder.standIn,
    controls: { fps: 8 },
  });
  const recording = camera.record(new WritableStream(), { seconds: 0.5 });
  assert.deepEqual(await recording, { frames: 4, fps: 8, repeated: 0 });
});
