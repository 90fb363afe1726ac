// Reads the samples of a real camera, however they are packed, into the forms that the ISP takes.

/** Weights and biases are times this. */
const MIX_BITS = 14;

/** @inline */
function storeMixed(to: usize, sum: i32, bits: i32): void {
  store<u8>(to, min(255, max(0, sum >> bits)));
}

/** A weighted sum of three planes. The last two may be `shift` times halved. */
export function mixRow(
  to: usize,
  count: i32,
  a: usize,
  aStep: i32,
  b: usize,
  c: usize,
  step: i32,
  shift: i32,
  aWeight: i32,
  bWeight: i32,
  cWeight: i32,
  bias: i32,
): void {
  for (let x = 0; x < count; x++, a += aStep) {
    const at = (x >> shift) * step;
    storeMixed(
      to + x,
      aWeight * <i32> load<u8>(a) + bWeight * <i32> load<u8>(b + at) +
        cWeight * <i32> load<u8>(c + at) + bias,
      MIX_BITS,
    );
  }
}

/** @inline */
function sumOfQuad(at: usize, right: i32, down: i32): i32 {
  return <i32> load<u8>(at) + <i32> load<u8>(at + right) + <i32> load<u8>(at + down) +
    <i32> load<u8>(at + right + down);
}

/** The same for the means of 2x2 pixels. The planes are alike, and may have one sample for several. */
export function mixQuadRow(
  to: usize,
  count: i32,
  a: usize,
  b: usize,
  c: usize,
  step: i32,
  right: i32,
  down: i32,
  aWeight: i32,
  bWeight: i32,
  cWeight: i32,
  bias: i32,
): void {
  for (let x = 0, at = 0; x < count; x++, at += step) {
    const sum = aWeight * sumOfQuad(a + at, right, down) +
      bWeight * sumOfQuad(b + at, right, down) + cWeight * sumOfQuad(c + at, right, down);
    storeMixed(to + x, sum + 4 * bias, MIX_BITS + 2);
  }
}

/** `bits` is 8 for bytes and 16 for words. 10 and 12 are MIPI's: a group's top bytes, then its low bits. */
export function unpackBayerRow(to: usize, from: usize, count: i32, bits: i32, white: i32): void {
  const lowBits = bits - 8, groupShift = bits === 10 ? 2 : 1;
  for (let x = 0; x < count; x++) {
    let code: i32;
    if (bits === 8) code = load<u8>(from + x);
    else if (bits === 16) code = load<u16>(from + 2 * x);
    else {
      const group = x >> groupShift, index = x - (group << groupShift);
      const low = <i32> load<u8>(from + ((group + 1) << groupShift) + group) >> index * lowBits;
      code = <i32> load<u8>(from + x + group) << lowBits | low & (1 << lowBits) - 1;
    }
    store<u16>(to + 2 * x, min(code, white));
  }
}
