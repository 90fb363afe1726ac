// Formats by their first bytes, so that a file in the wrong place is named and not called damaged.
// The npm package file-type would need --allow-env, which replaying a DNG does not.
// deno-lint-ignore-file no-control-regex

/** `scene` is a picture that a scene can be, and `picture` is any other. A `video` can be one too. */
export type Family = "scene" | "picture" | "dng" | "raw" | "video";

/** The formats that are not simply handed to sharp or to ffmpeg. */
export type Reader = "gif" | "webp" | "y4m" | "radiance" | "pfm" | "exr";

export interface Format {
  readonly family: Family;
  /** Reads on from "it is". */
  readonly name: string;
  readonly reader?: Reader;
}

/** What an ISO media file starts with, if it lists one of these brands. */
const branded = (brands: string) => new RegExp(`^.{4}ftyp(.{4}){0,8}?(${brands})`, "s");

/** The first match counts. Each is tried on the file's start, read as a character for each byte. */
const SIGNATURES: readonly (readonly [Family, string, RegExp, Reader?])[] = [
  ["raw", "a Canon CR2", /^II\*\0.{4}CR/s],
  ["raw", "a Canon CR3", branded("crx ")],
  ["raw", "a Canon CRW", /^II.{4}HEAPCCDR/s],
  ["raw", "a Fujifilm RAF", /^FUJIFILM/],
  ["raw", "a Minolta MRW", /^\0MRM/],
  ["raw", "an Olympus ORF", /^(IIR[OS]|MMOR)/],
  ["raw", "a Panasonic RW2", /^IIU\0/],
  ["raw", "a Phase One IIQ", /^II\*\0.{4}IIII/s],
  ["raw", "a Sigma X3F", /^FOVb/],
  ["scene", "a JPEG", /^\xff\xd8\xff/],
  ["scene", "a PNG", /^\x89PNG/],
  ["scene", "a GIF", /^GIF8[79]a/, "gif"],
  ["scene", "a WebP", /^RIFF.{4}WEBP/s, "webp"],
  ["video", "an animated AVIF", /^.{4}ftypavis/s],
  ["scene", "an AVIF", branded("avif")],
  ["scene", "an SVG", /^(\xef\xbb\xbf)?\s*(<[?!].*)?<svg/s],
  ["picture", "a UTF-16 SVG", /<\0s\0v\0g/],
  ["picture", "a HEIC", branded("he[iv][cxms]")],
  ["picture", "a HEIF", branded("m[is]f1")],
  ["picture", "a JPEG XL", /^(\xff\n|\0\0\0\fJXL )/],
  ["picture", "a JPEG 2000", /^(\xff\x4f\xff\x51|\0\0\0\fjP {2})/],
  ["picture", "a BMP", /^BM.{12}.\0\0\0/s],
  ["picture", "a Photoshop PSD", /^8BPS/],
  ["picture", "a GIMP XCF", /^gimp xcf/],
  ["scene", "an OpenEXR", /^v\/1\x01/, "exr"],
  ["scene", "a Radiance HDR", /^#\?(RADIANCE|RGBE)/, "radiance"],
  ["scene", "a PFM", /^P[Ff]\s+\d/, "pfm"],
  ["picture", "a Netpbm (PPM, PGM or the like)", /^P[1-7]\s+(#|\d|WIDTH)/],
  ["picture", "a QOI", /^qoif/],
  ["picture", "a DDS", /^DDS \|/],
  ["picture", "a DPX", /^(SDPX|XPDS)/],
  ["picture", "a FITS", /^SIMPLE {2}=/],
  ["picture", "a DICOM", /^.{128}DICM/s],
  ["picture", "a PDF", /^%PDF-/],
  ["picture", "a PostScript", /^%!PS/],
  ["video", "an MP4 or QuickTime", /^.{4}(ftyp|moov|mdat|wide)/s],
  ["video", "a Matroska or WebM", /^\x1aE\xdf\xa3/],
  ["video", "an AVI", /^RIFF.{4}AVI /s],
  ["video", "a Y4M", /^YUV4MPEG2/, "y4m"],
  ["video", "an Ogg", /^OggS\0/],
  ["video", "a Windows Media", /^0&\xb2u\x8ef/],
  ["video", "an FLV", /^FLV\x01/],
  ["video", "an MPEG", /^(\0\0\x01[\xb3\xba]|(G.{187}){3}G|(.{4}G.{187}){4})/s],
  ["video", "an H.264 or H.265", /^\0\0\0\x01[\x09\x27\x40\x67]/],
  // These two have no signature, only a header in which few values are legal.
  ["picture", "a TGA", /^.[\0\x01][\x01-\x03\t-\v].{13}[\x08\x0f\x10\x18 ]/s],
  ["picture", "an ICO", /^\0\0\x01\0[^\0]\0/],
];
export const HEAD_BYTES = 1024;

export function formatBySignature(bytes: Uint8Array): Format | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
  const found = SIGNATURES.find(([, , signature]) => signature.test(head));
  return found && { family: found[0], name: `${found[1]} file`, reader: found[3] };
}
