// How to ask ffmpeg for the webcams of macOS and Windows and for their modes, and how to read its answers.

import { sizeText } from "../../hal/geometry.ts";
import type { PictureMode } from "../live/finished_camera.ts";

export interface ListedWebcam {
  readonly name: string;
  /** What `-i` takes. */
  readonly target: string;
}

export interface WebcamMode extends PictureMode {
  readonly isCompressed: boolean;
  /** Those that have ffmpeg ask for it. */
  readonly options: readonly string[];
}

/** The lines are ffmpeg's messages, without the name of the part that speaks. */
export interface WebcamSystem {
  readonly demuxer: string;
  /** Those that have ffmpeg list a webcam's modes, and stop. */
  readonly modeOptions: readonly string[];
  webcamsIn(lines: readonly string[]): ListedWebcam[];
  modesIn(lines: readonly string[]): WebcamMode[];
}

const matches = (lines: readonly string[], pattern: RegExp) =>
  lines.map((line) => pattern.exec(line)).filter((found) => found !== null);

/** The rate goes back as ffmpeg wrote it, since it must match the device's closely. */
function modeOf([width, height, rate]: readonly string[], format: readonly string[]): WebcamMode {
  const size = { width: Number(width), height: Number(height) };
  return {
    ...size,
    fps: Number(rate),
    isCompressed: format.includes("-vcodec"),
    options: ["-video_size", sizeText(size), "-framerate", rate, ...format],
  };
}

export const AVFOUNDATION: WebcamSystem = {
  demuxer: "avfoundation",
  // It has no option for this, but lists the modes when it is asked for one that the device lacks.
  modeOptions: ["-video_size", "1x1"],

  webcamsIn(lines) {
    const audio = lines.findIndex((line) => line.includes("audio devices:"));
    const video = lines.slice(0, audio < 0 ? undefined : audio);
    const listed = matches(video, /^\[(\d+)\] (.+?)(?: {2}\[uid:.*)?$/)
      .map(([, index, name]) => ({ index, name }))
      .filter(({ name }) => !/^Capture screen \d+$/.test(name));
    // Indexes move as cameras come and go. But ffmpeg takes the first name that starts with the text,
    // ends the text at a colon, and gives some beginnings a meaning.
    return listed.map(({ index, name }) => {
      const isSafe = !/:|^(\s*[-+]?\d|none|default)/.test(name) &&
        listed.find((other) => other.name.startsWith(name))!.index === index;
      return { name, target: isSafe ? name : index };
    });
  },

  // ffmpeg takes only the top of each range of rates.
  modesIn: (lines) =>
    matches(lines, /^ *(\d+)x(\d+)@\[[\d.]+ ([\d.]+)\]fps/)
      .map((found) => modeOf(found.slice(1), ["-pixel_format", "uyvy422"])),
};

/** ffmpeg's own is smaller than one uncompressed frame of 1920x1080. */
const DSHOW_BUFFER = ["-rtbufsize", "64M"];

export const DSHOW: WebcamSystem = {
  demuxer: "dshow",
  modeOptions: ["-list_options", "true"],

  // Up to ffmpeg 4.4 the kinds have headings. From 5.0 each name is followed by its kinds, or by
  // "none" if ffmpeg could not tell.
  webcamsIn(lines) {
    let heading = "";
    return lines.flatMap((line, at) => {
      heading = /^DirectShow (\w+) devices/.exec(line)?.[1] ?? heading;
      const [, name, kinds = heading] = /^ ?"(.*)"(?: \(([\w, ]+)\))?$/.exec(line) ?? [];
      if (name === undefined || !/video|none/.test(kinds)) return [];
      const unique = /^ +Alternative name "(.*)"$/.exec(lines[at + 1] ?? "")?.[1];
      return [{ name, target: `video=${unique ?? name}` }];
    });
  },

  modesIn: (lines) =>
    matches(lines, /^ *(vcodec|pixel_format)=(\w+) +min s=.* max s=(\d+)x(\d+) fps=([\d.]+)/)
      .map(([, option, format, ...mode]) => modeOf(mode, [`-${option}`, format, ...DSHOW_BUFFER])),
};
