// The simulation's chart as a board's sensor sees it: through the colours, shading, sensitivity and noise
// of a tuning file, which is read here as libcamera reads it, and not by the product's code.

import { diagonal, invert, multiply, transform } from "../../../../imaging/colour/matrix.ts";
import { srgbToLinear } from "../../../../imaging/colour/spaces.ts";
import { fixedRandom } from "../../../../sensors/simulated/chart/outlines.ts";

export const CHART = { width: 640, height: 480 };
const GREY = 0.18;
/** A real mode has about ten times the samples each way. */
const SAMPLES_IN_ONE = 100;
const LINEAR = Float32Array.from({ length: 256 }, (_, level) => srgbToLinear(level / 255));

const UNTUNED = {
  "rpi.lux": {
    reference_shutter_speed: 20_000,
    reference_gain: 1,
    reference_lux: 1000,
    reference_Y: 14_000,
  },
  "rpi.noise": { reference_slope: 3 },
  "rpi.awb": { ct_curve: [5000, 0.55, 0.65], sensitivity_r: 1, sensitivity_b: 1 },
  "rpi.ccm": { ccms: [{ ct: 5000, ccm: [1.6, -0.4, -0.2, -0.3, 1.6, -0.3, 0, -0.6, 1.6] }] },
};

/** `rows` are [kelvin, ...values]. */
function under(kelvin, rows) {
  const low = rows.findLast(([at]) => at <= kelvin) ?? rows[0];
  const high = rows.find(([at]) => at > kelvin) ?? low;
  const share = high === low ? 0 : (kelvin - low[0]) / (high[0] - low[0]);
  return low.map((value, at) => value + (high[at] - value) * share).slice(1);
}

function bilinear(table, across, down) {
  const [x, y] = [across * 16 - 0.5, down * 12 - 0.5];
  const [left, top] = [Math.min(Math.max(0, x | 0), 14), Math.min(Math.max(0, y | 0), 10)];
  const row = (at) =>
    table[at * 16 + left] * (left + 1 - x) + table[at * 16 + left + 1] * (x - left);
  return row(top) * (top + 1 - y) + row(top + 1) * (y - top);
}

/** All in shares of the chart. */
function meanAround(chart, x, y, across, down) {
  const [left, right] = [x - across, x + across].map((share) => Math.round(share * CHART.width));
  const [top, bottom] = [y - down, y + down].map((share) => Math.round(share * CHART.height));
  const sums = [0, 0, 0];
  for (let row = top; row < bottom; row++) {
    for (let at = 3 * left; at < 3 * right; at++) {
      sums[at % 3] += LINEAR[chart[3 * row * CHART.width + at]];
    }
  }
  return sums.map((sum) => sum / (right - left) / (bottom - top));
}

const random = fixedRandom(7);
const NORMALS = Float32Array.from(
  { length: 65_537 },
  () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
);

export class Pixels {
  #lights = new Map();

  /**
   * `chart` is sRGB, and without it the view is grey. A frame is a real one scaled down, with as much
   * noise in a zone of 3A's, unless `isCrop` gives each sample the noise of one.
   */
  constructor(sensor, { tuning: tuningPath, isCrop }, chart) {
    this.averaged = isCrop ? 1 : SAMPLES_IN_ONE;
    const algorithms = tuningPath ? JSON.parse(Deno.readTextFileSync(tuningPath)).algorithms : [];
    Object.assign(this, { sensor, chart, tuning: Object.assign({}, UNTUNED, ...algorithms) });
  }

  /** Each sample's share of a white subject's green, in the order that the sensor sends them. */
  #light({ width, height, view }, [isMirrored, isUpended], kelvin) {
    const { sensor: { order, rotation }, tuning, chart } = this;
    const { ct_curve: curve, sensitivity_r, sensitivity_b } = tuning["rpi.awb"];
    const greys = curve.flatMap((_, at) => at % 3 ? [] : [curve.slice(at, at + 3)]);
    const [red, blue] = under(kelvin, greys);
    const response = multiply(
      diagonal([red / sensitivity_r, 1, blue / sensitivity_b]),
      invert(under(kelvin, tuning["rpi.ccm"].ccms.map(({ ct, ccm }) => [ct, ...ccm]))),
    );
    const alsc = tuning["rpi.alsc"];
    const tints = alsc && [alsc.calibrations_Cr, undefined, alsc.calibrations_Cb].map((list) => {
      const table = list && under(kelvin, list.map(({ ct, table }) => [ct, ...table]));
      return table?.map((gain) => gain / Math.min(...table));
    });
    return Float32Array.from({ length: width * height }, (_, at) => {
      const column = isMirrored ? width - 1 - at % width : at % width;
      const row = isUpended ? height - 1 - Math.floor(at / width) : Math.floor(at / width);
      const place = [(column + 0.5) / width, (row + 0.5) / height]
        .map((share) => 0.5 + (share - 0.5) * view);
      // A quad's sites see one place, or so small a mosaic would be all false colour.
      const [x, y] = [(column | 1) / width, (row | 1) / height]
        .map((share) => 0.5 + (rotation === 180 ? 0.5 - share : share - 0.5) * view);
      const surface = chart
        ? meanAround(chart, x, y, view / width, view / height)
        : [GREY, GREY, GREY];
      const colour = order ? "RGB".indexOf(order[row % 2 * 2 + column % 2]) : 1;
      const loss = !alsc ? 1 : bilinear(alsc.luminance_lut, ...place) *
        (tints[colour] ? bilinear(tints[colour], ...place) : 1);
      return Math.max(0, transform(response, surface)[colour]) / loss;
    });
  }

  expose(mode, flips, { lux, kelvin }, { exposureNs, gain, sequence }) {
    const key = JSON.stringify([mode, flips, kelvin]);
    if (!this.#lights.has(key)) this.#lights.set(key, this.#light(mode, flips, kelvin));
    const light = this.#lights.get(key), { bits, black, modes: [full] } = this.sensor;
    const reference = this.tuning["rpi.lux"], scale = 2 ** bits;
    const white = reference.reference_Y / 65_536 / GREY * scale * lux / reference.reference_lux *
      exposureNs / 1000 / reference.reference_shutter_speed * gain / reference.reference_gain;
    const binned = (full.width * mode.view / mode.width) ** 2 * this.averaged;
    const perElectron = this.tuning["rpi.noise"].reference_slope ** 2 * gain * scale / 65_536;
    const read = (2 * perElectron) ** 2 / binned + 0.2;
    const codes = new Uint16Array(light.length);
    for (let at = 0; at < codes.length; at++) {
      const signal = light[at] * white;
      const noise = Math.sqrt(signal * perElectron / binned + read) *
        NORMALS[(at * 31 + sequence * 7919) % NORMALS.length];
      codes[at] = Math.max(0, Math.min(scale - 1, Math.round(black + signal + noise)));
    }
    return codes;
  }
}

/** Writes rows as a receiver does. */
export function pack(codes, { width, rowStride, fourcc }, bits, into) {
  const group = /^p|P$/.test(fourcc) ? { 10: 4, 12: 2 }[bits] : 0, low = bits - 8;
  for (let y = 0; y < codes.length / width; y++) {
    let [to, rest] = [y * rowStride, 0];
    for (let x = 0; x < width; x++) {
      const code = codes[y * width + x];
      into[to++] = group ? code >> low : code;
      if (!group && low > 0) into[to++] = code >> 8;
      if (!group) continue;
      rest |= code % 2 ** low << x % group * low;
      if (x % group === group - 1) [into[to++], rest] = [rest, 0];
    }
  }
}
