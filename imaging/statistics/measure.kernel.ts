// What 3A knows of a frame: sums over one zone of RAW.

import { evenSamples, oddSamples, sumLanes } from "../workers/vector.kernel";

/** The two greens of each of four quads, added. @inline */
function greensAt(quads: usize, rowStride: usize, greenIsFirst: bool): v128 {
  const upper = v128.load(quads), lower = v128.load(quads + rowStride);
  return greenIsFirst
    ? i32x4.add(evenSamples(upper), oddSamples(lower))
    : i32x4.add(oddSamples(upper), evenSamples(lower));
}

/** @inline */
function squaredDifference(a: v128, b: v128): v128 {
  const difference = f32x4.convert_i32x4_s(i32x4.sub(a, b));
  return f32x4.mul(difference, difference);
}

/** @inline */
function total(counts: v128): f32 {
  return sumLanes(f32x4.convert_i32x4_s(counts));
}

/**
 * Measures `rows` rows of `groups` times four quads, `rowStep` bytes apart. Writes six floats: the sum
 * of each of a quad's four sites, the quads with a site at `clipLevel` or above, and the summed squares
 * of the change in green to the quad `gap` to the right and to the one `gap` below.
 */
export function measureZone(
  sums: usize,
  raw: usize,
  rowStride: usize,
  groups: u32,
  rows: u32,
  rowStep: usize,
  gap: usize,
  greenIsFirst: bool,
  clipLevel: u32,
): void {
  const zero = i32x4.splat(0), limit = i16x8.splat(<i16> (clipLevel - 1));
  let site0 = zero, site1 = zero, site2 = zero, site3 = zero, clipped = zero, contrast = zero;
  for (let row: u32 = 0; row < rows; row++, raw += rowStep) {
    for (let at = raw; at < raw + (groups << 4); at += 16) {
      const upper = v128.load(at), lower = v128.load(at + rowStride);
      site0 = i32x4.add(site0, evenSamples(upper));
      site1 = i32x4.add(site1, oddSamples(upper));
      site2 = i32x4.add(site2, evenSamples(lower));
      site3 = i32x4.add(site3, oddSamples(lower));
      clipped = i32x4.sub(
        clipped,
        i32x4.ne(i16x8.sub_sat_u(i16x8.max_u(upper, lower), limit), zero),
      );
      const greens = greensAt(at, rowStride, greenIsFirst);
      const right = greensAt(at + gap * 4, rowStride, greenIsFirst);
      const below = greensAt(at + gap * 2 * rowStride, rowStride, greenIsFirst);
      const changes = f32x4.add(squaredDifference(greens, right), squaredDifference(greens, below));
      contrast = f32x4.add(contrast, changes);
    }
  }
  v128.store(sums, f32x4(total(site0), total(site1), total(site2), total(site3)));
  store<f32>(sums, total(clipped), 16);
  store<f32>(sums, sumLanes(contrast), 20);
}

/**
 * Reads a byte of each cache line of some rows, in order. The processor fetches ahead of such a walk, but
 * not of one from zone to zone. The sum goes to `sink`, or the reads would be dropped.
 */
export function fetchRows(sink: usize, rows: usize, bytes: usize): void {
  let sum = 0;
  for (const end = rows + bytes; rows < end; rows += 64) sum += load<u8>(rows);
  store<i32>(sink, sum);
}
