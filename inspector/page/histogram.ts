// The red, green and blue levels of a preview, as SVG paths in a box 63 wide and 1 high.

const BINS = 64;
const SAMPLED = { width: 160, height: 120 };

const sampler = new OffscreenCanvas(SAMPLED.width, SAMPLED.height)
  .getContext("2d", { willReadFrequently: true })!;
// Averaging would hide noise and clipped highlights.
sampler.imageSmoothingEnabled = false;

export function histogramOf(picture: ImageBitmap): string[] {
  sampler.drawImage(picture, 0, 0, SAMPLED.width, SAMPLED.height);
  const { data } = sampler.getImageData(0, 0, SAMPLED.width, SAMPLED.height);
  const channels = [0, 1, 2].map((channel) => {
    const counts = new Array<number>(BINS).fill(0);
    for (let at = channel; at < data.length; at += 4) counts[data[at] * BINS >> 8]++;
    return counts;
  });
  const peak = Math.max(...channels.flat());
  return channels.map((counts) => {
    const points = counts.map((count, bin) =>
      `L${bin} ${(1 - Math.sqrt(count / peak)).toFixed(3)}`
    );
    return `M0 1${points.join("")}V1z`;
  });
}
