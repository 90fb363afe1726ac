// The colour matrix, then the shoulder of shoulder.ts. Clipping each colour alone would turn a bright blue
// cyan. Here a pixel's weakest and strongest colours are bent, and the third keeps its place between them,
// which keeps the hue.

import { mix, term, TONE_WHITE } from "../colour/colour.kernel";
import { highFloats, lowFloats, narrowFloats } from "../../workers/vector.kernel";

/** How far `rise` above the knee falls short of itself on its way to `room`, when it runs to `span`. @inline */
function greyLoss(rise: v128, room: f32, span: f32): v128 {
  const bend = f32x4.mul(rise, f32x4.splat(1 / room - 1 / span));
  return f32x4.div(f32x4.mul(rise, bend), f32x4.add(bend, f32x4.splat(1)));
}

/** Times 2^15: what is left of a spread that has `flat` under the knee, and `rise` bent into `room`. @inline */
function squeeze(flat: v128, rise: v128, room: v128): v128 {
  const whole = f32x4.mul(f32x4.add(room, rise), f32x4.add(flat, rise));
  const lost = f32x4.div(f32x4.mul(rise, rise), f32x4.pmax(whole, f32x4.splat(1)));
  return f32x4.mul(f32x4.sub(f32x4.splat(1), lost), f32x4.splat(32768));
}

/** @inline */
function lit(red: v128, green: v128, blue: v128, a: v128, b: v128, c: v128): v128 {
  return i16x8.max_s(mix(red, green, blue, a, b, c), i16x8.splat(0));
}

/** @inline */
function doubled(values: v128): v128 {
  return i16x8.add_sat_s(values, values);
}

/** @inline */
function highestOf(a: v128, b: v128, c: v128): v128 {
  return i16x8.max_s(i16x8.max_s(a, b), c);
}

/** @inline */
function lowestOf(a: v128, b: v128, c: v128): v128 {
  return i16x8.min_s(i16x8.min_s(a, b), c);
}

/** @inline */
function placed(value: v128, low: v128, newLow: v128, by: v128): v128 {
  return i16x8.add(newLow, i16x8.relaxed_q15mulr_s(i16x8.sub(value, low), by));
}

/** As `matrixRow`, for rows whose full scale is `headroom` times the output's white. The rest is a `Shoulder`. */
export function shoulderRow(
  rgb: usize,
  channel: usize,
  matrix: usize,
  count: u32,
  headroom: i16,
  clip: f32,
  knee: f32,
): void {
  const m0 = term(matrix, 0), m1 = term(matrix, 1), m2 = term(matrix, 2);
  const m3 = term(matrix, 3), m4 = term(matrix, 4), m5 = term(matrix, 5);
  const m6 = term(matrix, 6), m7 = term(matrix, 7), m8 = term(matrix, 8);
  const white = floor<f32>(<f32> TONE_WHITE / <f32> headroom), scale = i16x8.splat(headroom);
  const kneeLevel = nearest<f32>(knee * white), top = nearest<f32>(max<f32>(clip, 1) * white);
  const knees = i16x8.splat(<i16> kneeLevel),
    whites = i16x8.splat(<i16> white),
    tops = i16x8.splat(<i16> top);
  const clips = i16x8.splat(<i16> min<f32>(nearest<f32>(4 * clip * white), 32767));
  const quiet = i16x8.splat(<i16> min<f32>(kneeLevel, clip * white));
  for (const end = rgb + (count << 1); rgb < end; rgb += 16) {
    let r = doubled(v128.load(rgb)), g = doubled(v128.load(rgb + channel));
    let b = doubled(v128.load(rgb + 2 * channel));
    let red = lit(r, g, b, m0, m1, m2), green = lit(r, g, b, m3, m4, m5);
    let blue = lit(r, g, b, m6, m7, m8), high = highestOf(red, green, blue);
    if (v128.any_true(i16x8.gt_s(high, quiet))) {
      if (v128.any_true(i16x8.gt_s(highestOf(r, g, b), clips))) {
        // Once its weakest colour clips, a pixel says only that it is bright: it turns white on the way.
        const spare = i16x8.max_s(i16x8.sub_sat_s(clips, lowestOf(r, g, b)), i16x8.splat(0));
        const ceiling = i16x8.add_sat_s(clips, doubled(spare));
        r = i16x8.min_s(r, ceiling);
        g = i16x8.min_s(g, ceiling);
        b = i16x8.min_s(b, ceiling);
        red = lit(r, g, b, m0, m1, m2);
        green = lit(r, g, b, m3, m4, m5);
        blue = lit(r, g, b, m6, m7, m8);
        high = highestOf(red, green, blue);
      }
      const low = lowestOf(red, green, blue);
      let newLow = i16x8.min_s(low, tops);
      if (top > white && v128.any_true(i16x8.gt_s(low, knees))) {
        const over = i16x8.sub_sat_u(newLow, knees),
          room = white - kneeLevel,
          span = top - kneeLevel;
        newLow = i16x8.sub(
          newLow,
          narrowFloats(
            greyLoss(lowFloats(over), room, span),
            greyLoss(highFloats(over), room, span),
          ),
        );
      }
      const flat = i16x8.sub_sat_u(i16x8.min_s(high, knees), low);
      const rise = i16x8.sub_sat_u(high, i16x8.max_s(low, knees));
      const room = i16x8.sub_sat_u(whites, i16x8.max_s(newLow, knees));
      const by = narrowFloats(
        squeeze(lowFloats(flat), lowFloats(rise), lowFloats(room)),
        squeeze(highFloats(flat), highFloats(rise), highFloats(room)),
      );
      red = i16x8.min_s(placed(red, low, newLow, by), whites);
      green = i16x8.min_s(placed(green, low, newLow, by), whites);
      blue = i16x8.min_s(placed(blue, low, newLow, by), whites);
    }
    v128.store(rgb, i16x8.mul(red, scale));
    v128.store(rgb + channel, i16x8.mul(green, scale));
    v128.store(rgb + 2 * channel, i16x8.mul(blue, scale));
  }
}
