// Why a text that should have described a phone's cameras names none.

const COMMAND = "`adb shell dumpsys media.camera`";

/** What Android's tools leave in the text, and what that means. The first that is found counts. */
const SIGNS: readonly [sign: RegExp, cause: string][] = [
  [
    /Permission Denial: can't dump CameraService/,
    `the phone refused the dump; only the shell may ask for it, with ${COMMAND}`,
  ],
  [
    /SERVICE 'media\.camera' DUMP TIMEOUT/,
    "the camera service did not answer in time; restart the phone and dump it again",
  ],
  [/Can't find service: media\.camera/, "the phone's camera service was not running"],
  [
    /^[ \t]*(?:Number of camera devices: 0\b|No camera module available)/m,
    "the phone's camera service found no cameras",
  ],
  [
    /^== dumpstate: /m,
    `it is a bug report that leaves out the camera service; run ${COMMAND} on the phone`,
  ],
  [
    /^[ \t]*Dumping camera metadata array/m,
    `its metadata is under no camera's heading; give the whole output of ${COMMAND}`,
  ],
];

/** `texts` are a file's one text, or those of a zip. */
export function whyNoCameras(texts: Iterable<string>, isZip: boolean): string {
  let first = SIGNS.length;
  for (const text of texts) {
    const found = SIGNS.findIndex(([sign]) => sign.test(text));
    if (found >= 0) first = Math.min(first, found);
  }
  return SIGNS[first]?.[1] ??
    (isZip
      ? `no .txt file in the zip has a dump of the camera service; run ${COMMAND} on the phone`
      : `give the output of ${COMMAND}, a bug report, or JSON`);
}
