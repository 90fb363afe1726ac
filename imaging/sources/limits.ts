// How large a scene's source may be.

/** Of a file that is read whole. A video that is read in pieces has no limit. */
export const MAX_FILE_BYTES = 512 * 2 ** 20;
export const MAX_PIXELS = 200e6;
/** A still of more is kept at this size. Pixels from memory and video may not pass it. */
export const MAX_SIDE = 8192;
/** Each of these takes 16 bytes. It allows a panorama of 8192x4096. */
export const MAX_FLOAT_PIXELS = 2 ** 25;
