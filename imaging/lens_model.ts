// The two geometric flaws of a lens. The simulated lens makes them, and the ISP takes them out.

/** Radial distortion about the image's centre, as android.lens.distortion defines it. */
export interface Distortion {
  /** In the pixels of the image that it is applied to. */
  readonly focalLengthPx: number;
  /** Kappa 1 to 3. */
  readonly terms: readonly [number, number, number];
}

/** Lateral colour: how large the red and the blue image are beside the green, about the centre. */
export interface Aberration {
  readonly redScale: number;
  readonly blueScale: number;
}

/** A point that belongs at this squared distance from the centre lies this many times as far out. */
export function distortionFactor(
  { focalLengthPx, terms }: Distortion,
  squaredPx: number,
): number {
  const squared = squaredPx / focalLengthPx ** 2;
  return 1 + squared * (terms[0] + squared * (terms[1] + squared * terms[2]));
}

/** The same the other way: from where a point lies to where it belongs. */
export function undistortionFactor(distortion: Distortion, squaredPx: number): number {
  let factor = 1;
  for (let round = 0; round < 6; round++) {
    factor = 1 / distortionFactor(distortion, squaredPx * factor ** 2);
  }
  return factor;
}
