// Sensors as their drivers and libcamera's helpers describe them. Nothing here comes from the product.
// The modes are small, with the line times and frame lengths of the real ones.

/** `view` is the share of the array's width that it reads, and `lines` its shortest frame. */
const mode = (width, height, lineUs, lines, view = 1) => ({ width, height, lineUs, lines, view });

export const SENSORS = {
  ov5647: {
    name: "ov5647 10-0036",
    order: "GBRG",
    rotation: 0,
    bits: 10,
    black: 16,
    gain: { min: 16, max: 1023, of: (code) => code / 16 },
    delays: { exposure: 2, gain: 2, blanking: 2 },
    margin: 4,
    modes: [
      mode(320, 240, 32.5, 1968),
      mode(240, 180, 29.6, 1104, 0.74),
      mode(160, 120, 21.7, 996),
    ],
  },
  imx219: {
    name: "imx219 10-0010",
    order: "RGGB",
    rotation: 180,
    bits: 10,
    black: 64,
    gain: { min: 0, max: 232, of: (code) => 256 / (256 - code) },
    delays: { exposure: 2, gain: 1, blanking: 2 },
    margin: 4,
    modes: [
      mode(320, 240, 18.9, 2496),
      mode(240, 180, 18.9, 1112, 0.59),
      mode(160, 120, 18.9, 1264),
    ],
  },
  imx477: {
    name: "imx477 10-001a",
    order: "RGGB",
    rotation: 180,
    bits: 12,
    black: 256,
    gain: { min: 0, max: 978, of: (code) => 1024 / (1024 - code) },
    delays: { exposure: 2, gain: 2, blanking: 3 },
    margin: 22,
    embeddedWidth: 16_384,
    modes: [mode(320, 240, 28.6, 3500), mode(160, 120, 15.2, 1648)],
  },
  imx708: {
    name: "imx708",
    order: "RGGB",
    rotation: 180,
    bits: 10,
    black: 64,
    gain: { min: 112, max: 960, of: (code) => 1024 / (1024 - code) },
    delays: { exposure: 2, gain: 2, blanking: 3 },
    margin: 48,
    embeddedWidth: 28_800,
    hasLens: true,
    modes: [
      mode(384, 216, 26.3, 2650),
      mode(192, 108, 13.4, 1336),
      mode(128, 72, 9.2, 904, 0.67),
    ],
  },
};

const unlisted = (changes) => ({ ...SENSORS.imx219, name: "zz1234 10-0010", ...changes });

/** These are made up. */
export const OTHER_SENSORS = {
  steep: unlisted({ black: 16, delays: { exposure: 3, gain: 2, blanking: 3 } }),
  decibel: unlisted({
    gain: { min: 0, max: 480, of: (code) => 10 ** (code / 200) },
    delays: { exposure: 4, gain: 3, blanking: 4 },
  }),
  linear: unlisted({ gain: { min: 16, max: 255, of: (code) => code / 16 } }),
  sideways: { ...SENSORS.imx219, rotation: 90 },
  finished: { ...SENSORS.ov5647, name: "ov5640 10-003c", order: "YUV", bits: 8 },
  mono10: { ...SENSORS.ov5647, name: "ov9281 10-0060", order: undefined, black: 64 },
  mono8: { ...SENSORS.ov5647, name: "ov9281 10-0060", order: undefined, black: 16, bits: 8 },
};

export const sensorCalled = (name) => SENSORS[name] ?? OTHER_SENSORS[name];

/** Each media bus code, with the pixel formats that a receiver makes of it. */
export const BUS_FORMATS = [
  [0x300f, "RGGB", 10, "pRAA", "RG10"],
  [0x300a, "GRBG", 10, "pgAA", "BA10"],
  [0x300e, "GBRG", 10, "pGAA", "GB10"],
  [0x3007, "BGGR", 10, "pBAA", "BG10"],
  [0x3012, "RGGB", 12, "pRCC", "RG12"],
  [0x3011, "GRBG", 12, "pgCC", "BA12"],
  [0x3010, "GBRG", 12, "pGCC", "GB12"],
  [0x3008, "BGGR", 12, "pBCC", "BG12"],
  [0x200a, undefined, 10, "Y10P", "Y10"],
  [0x2001, undefined, 8, "GREY"],
  [0x2008, "YUV", 8, "YUYV"],
].map(([code, order, bits, ...fourccs]) => ({ code, order, bits, fourccs }));
