// Repairs defective sites into a copy of one RAW row. Every verdict and every repair reads only the
// RAW itself, so their order does not matter. `patch` is room for the 7x7 codes around one site.

const PATCH_REACH = 3;
const PATCH_SIDE = 2 * PATCH_REACH + 1;
/** An outlier stands this many standard deviations clear of its neighbours. */
const OUTLIER_SIGMAS: f32 = 4;
/** Light on the four adjacent sites counts this many times against a site being a defect. */
const SPILL_WEIGHT: f32 = 4;

/** Beyond the frame, the site as far the other way: a mirror at the edge could give the defect itself. @inline */
function neighbour(index: i32, by: i32, length: i32): i32 {
  if (<u32> (index + by) < <u32> length) return index + by;
  return <u32> (index - by) < <u32> length ? index - by : (index + by) & 1;
}

function gather(
  patch: usize,
  raw: usize,
  rowStride: i32,
  width: i32,
  height: i32,
  x: i32,
  y: i32,
): void {
  for (let dy = -PATCH_REACH; dy <= PATCH_REACH; dy++) {
    const row = raw + neighbour(y, dy, height) * rowStride;
    for (let dx = -PATCH_REACH; dx <= PATCH_REACH; dx++, patch += 2) {
      store<u16>(patch, load<u16>(row + (neighbour(x, dx, width) << 1)));
    }
  }
}

/** @inline */
function codeAt(patch: usize, dx: i32, dy: i32): i32 {
  return load<u16>(patch + (((dy + PATCH_REACH) * PATCH_SIDE + dx + PATCH_REACH) << 1));
}

/** A second defect among the four cannot move it far. @inline */
function medianOfNeighbours(patch: usize): i32 {
  const left = codeAt(patch, -2, 0), right = codeAt(patch, 2, 0);
  const above = codeAt(patch, 0, -2), below = codeAt(patch, 0, 2);
  const lower = max(min(left, right), min(above, below));
  return (lower + min(max(left, right), max(above, below)) + 1) >> 1;
}

/** @inline */
function changeThrough(patch: usize, x: i32, y: i32, dx: i32, dy: i32): i32 {
  const code = codeAt(patch, x, y);
  return abs(codeAt(patch, x + dx, y + dy) - code) + abs(codeAt(patch, x - dx, y - dy) - code);
}

/** How much the picture changes along a direction, above the mean of the pair that lies on it. */
function rankDirection(patch: usize, dx: i32, dy: i32): i64 {
  const ahead = codeAt(patch, dx, dy), behind = codeAt(patch, -dx, -dy);
  const change = 2 * abs(ahead - behind) +
    changeThrough(patch, -1, 0, dx, dy) + changeThrough(patch, 1, 0, dx, dy) +
    changeThrough(patch, 0, -1, dx, dy) + changeThrough(patch, 0, 1, dx, dy);
  return <i64> change << 16 | (ahead + behind + 1) >> 1;
}

/** @inline */
function meanAlongEdge(patch: usize): i32 {
  const straight = min(rankDirection(patch, 2, 0), rankDirection(patch, 0, 2));
  const slanted = min(rankDirection(patch, 2, 2), rankDirection(patch, 2, -2));
  return <i32> min(straight, slanted) & 0xffff;
}

/** Repairs row `y` at `count` columns, which are listed as int32. */
export function repairSites(
  out: usize,
  patch: usize,
  raw: usize,
  rowStride: i32,
  width: i32,
  height: i32,
  y: i32,
  columns: usize,
  count: u32,
  followsEdges: bool,
): void {
  for (const end = columns + (count << 2); columns < end; columns += 4) {
    const x = load<i32>(columns);
    gather(patch, raw, rowStride, width, height, x, y);
    store<u16>(out + (x << 1), followsEdges ? meanAlongEdge(patch) : medianOfNeighbours(patch));
  }
}

/** Real detail has come through a lens, so it spills onto the adjacent sites. A defect does not. */
function isOutlier(patch: usize, floor: i32, black: f32, shot: f32, read: f32): bool {
  let lowest = 0xffff, highest = 0;
  for (let at = 0; at < 9; at++) {
    if (at === 4) continue;
    const code = codeAt(patch, at % 3 * 2 - 2, at / 3 * 2 - 2);
    lowest = min(lowest, code);
    highest = max(highest, code);
  }
  const centre = codeAt(patch, 0, 0);
  const excess = max(centre - highest, lowest - centre) - ((highest - lowest) >> 1) - floor;
  const near = codeAt(patch, -1, 0) + codeAt(patch, 1, 0) + codeAt(patch, 0, -1) +
    codeAt(patch, 0, 1);
  const far = codeAt(patch, -3, 0) + codeAt(patch, 3, 0) + codeAt(patch, 0, -3) +
    codeAt(patch, 0, 3);
  const spill = <f32> (centre > highest ? near - far : far - near);
  const margin = OUTLIER_SIGMAS * sqrt<f32>(shot * max<f32>(<f32> highest - black, 0) + read);
  return <f32> excess > margin + SPILL_WEIGHT * max<f32>(spill - margin, 0);
}

/** @inline */
function lowestOfThree(at: usize): v128 {
  return i16x8.min_u(i16x8.min_u(v128.load(at - 4), v128.load(at + 4)), v128.load(at));
}

/** @inline */
function highestOfThree(at: usize): v128 {
  return i16x8.max_u(i16x8.max_u(v128.load(at - 4), v128.load(at + 4)), v128.load(at));
}

/** A bit for each of eight sites that would be an outlier but for noise and spill. @inline */
function suspects(above: usize, row: usize, below: usize, floor: v128): i32 {
  const left = v128.load(row - 4), centre = v128.load(row), right = v128.load(row + 4);
  const lowest = i16x8.min_u(
    i16x8.min_u(lowestOfThree(above), lowestOfThree(below)),
    i16x8.min_u(left, right),
  );
  const highest = i16x8.max_u(
    i16x8.max_u(highestOfThree(above), highestOfThree(below)),
    i16x8.max_u(left, right),
  );
  const excess = v128.or(i16x8.sub_sat_u(centre, highest), i16x8.sub_sat_u(lowest, centre));
  const allowed = i16x8.add_sat_u(i16x8.shr_u(i16x8.sub(highest, lowest), 1), floor);
  return i16x8.bitmask(i16x8.gt_u(excess, allowed));
}

/**
 * Copies row `y` from column `first`, a multiple of 8, to `end`, and repairs the sites that stand
 * out by more than `floor` codes and the noise, whose variance is shot * (code - black) + read.
 */
export function repairOutliers(
  out: usize,
  patch: usize,
  raw: usize,
  rowStride: i32,
  width: i32,
  height: i32,
  y: i32,
  first: i32,
  end: i32,
  floor: i32,
  black: f32,
  shot: f32,
  read: f32,
): void {
  const row = raw + y * rowStride, floors = i16x8.splat(<i16> floor);
  const above = raw + neighbour(y, -2, height) * rowStride;
  const below = raw + neighbour(y, 2, height) * rowStride;
  for (let x = first; x < end; x += 8) {
    const at: usize = x << 1;
    v128.store(out + at, v128.load(row + at));
    let lanes = suspects(above + at, row + at, below + at, floors);
    // The vectors of the outer two columns hold neighbours from beyond the row.
    if (x === 0) lanes |= 3;
    if (x + 8 >= width) lanes = (lanes | 3 << (width - 2 - x)) & ((1 << (width - x)) - 1);
    for (; lanes !== 0; lanes &= lanes - 1) {
      const column = x + ctz(lanes);
      gather(patch, raw, rowStride, width, height, column, y);
      if (isOutlier(patch, floor, black, shot, read)) {
        store<u16>(out + (column << 1), meanAlongEdge(patch));
      }
    }
  }
}
