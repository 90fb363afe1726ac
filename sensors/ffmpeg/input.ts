// The text that names an input of ffmpeg's, as ffmpeg's arguments. The user's words are only ever the
// values of `-f` and `-i`, so none of them can be an option.

import { HalError, illegalArgument } from "../../hal/errors.ts";
import { absoluteIfAllowed, fileErrorCause, pathOf } from "../../hal/input/files.ts";
import type { Format } from "../../imaging/files/formats/signatures.ts";
import { CONTAINERS } from "../../imaging/sources/ffmpeg/ffmpeg_process.ts";
import { files } from "../../platform/files.ts";
import { withoutSecrets } from "../../platform/url_secrets.ts";

export interface FfmpegInput {
  /** As the user wrote it, without its secrets. */
  readonly name: string;
  readonly demuxer?: string;
  /** A URL, a device or a filter graph. It may hold a password. */
  readonly target: string;
  /** camhal's own, to go before it. */
  readonly options: readonly string[];
  /** A file or a filter graph is `stored`: it can be read faster than it plays. */
  readonly origin: "stored" | "network" | "pipe" | "device";
  /** If ffmpeg reaches its end, it is started again. */
  readonly loops?: boolean;
}

const PREFIX = /^\s*ffmpeg:/i;
/** ffmpeg cuts a longer URL short. */
const MAX_LENGTH = 4000;
const URL_TEXT = /^([a-z][a-z\d+.-]+):\/\/(?:[^/?#]*@)?([^/?#]*)/i;
const HOST_AND_PORT = /^(\[[^\]]*\]|[^:]*)(:\d{0,5})?$/;
/** A user and password before an address, with the scheme left out. */
const NO_SCHEME = /^[^/\\:]*:[^\\]*@\d+(\.\d+){3}\b/;
const MEANT_AS_URL = /\w{2}:\/\/|^\s*(rtsps?|rtmps?|https?):/i;
/** One letter is a drive of Windows. */
const FIRST_WORD = /^([a-z][a-z\d_]+):(.*)$/is;
/** The protocols that ffmpeg writes with no slashes. Any other first word is a demuxer. */
const BARE_PROTOCOLS = "async bluray cache concat concatf crypto data file unix".split(" ");
const STANDARD_INPUT = /^(-$|pipe:|fd:|\/dev\/stdin$)/;
/** In other containers, such as MPEG's, ffmpeg's own loop skips to the second key frame, or fails. */
const SEEKS_TO_START = /MP4|Matroska|AVI file|FLV|Y4M/;
/** Over UDP a large key frame overruns the socket's buffer, and the picture smears. */
const RTSP_OPTIONS = ["-rtsp_flags", "prefer_tcp", "-allowed_media_types", "video"];

/** Whether a sensor's text is for ffmpeg, and no plain path. DNGs are read only from this machine. */
export function namesFfmpegInput(given: unknown): boolean {
  if (typeof given !== "string" && !(given instanceof URL)) return false;
  const text = `${given}`;
  const isUrl = MEANT_AS_URL.test(text) || NO_SCHEME.test(text);
  return PREFIX.test(text) || isUrl && !/^file:|\.dng$/i.test(text);
}

/** `place` is given the path, if the input is one. */
export function withPathPlaced(text: string, place: (path: string) => string): string {
  const input = text.replace(PREFIX, "").trim();
  const isPath = input !== "" &&
    ![FIRST_WORD, MEANT_AS_URL, NO_SCHEME].some((form) => form.test(input));
  return isPath ? `ffmpeg:${place(input)}` : text;
}

export function cannotRead(
  name: string,
  why: string,
  status: HalError["status"] = "ILLEGAL_ARGUMENT",
): HalError {
  return new HalError(status, `Cannot read sensor ${name}: ${why}`);
}

/** A video file that is given by its path alone. It loops, as a scene's video and DNGs do. */
export function loopingFile(path: string, { name: kind }: Format): FfmpegInput {
  const loop = SEEKS_TO_START.test(kind) ? ["-stream_loop", "-1"] : [];
  return {
    name: path,
    target: `file:${absoluteIfAllowed(path)}`,
    options: ["-format_whitelist", `${CONTAINERS},yuv4mpegpipe`, ...loop],
    origin: "stored",
    loops: true,
  };
}

async function fileInput(path: string): Promise<Omit<FfmpegInput, "name">> {
  // A numbered pattern, such as %03d.png, is no file.
  const info = /%\d*d/.test(path) ? undefined : await files.stat(path);
  if (info?.isDirectory) throw illegalArgument("it is a folder");
  return {
    target: `file:${absoluteIfAllowed(path)}`,
    options: /\.sdp$/i.test(path) ? ["-protocol_whitelist", "file,udp,rtp"] : [],
    origin: info?.isFile === false ? "pipe" : "stored",
  };
}

function urlInput(url: string): Omit<FfmpegInput, "name"> {
  const [, written, host] = URL_TEXT.exec(url)!;
  if (!HOST_AND_PORT.test(host)) {
    throw illegalArgument("its port is no number. In a password, write / ? # as %2F %3F %23");
  }
  const scheme = written.toLowerCase();
  return {
    target: scheme + url.slice(scheme.length),
    options: scheme.startsWith("rtsp") ? RTSP_OPTIONS : [],
    origin: "network",
  };
}

async function parsed(input: string): Promise<Omit<FfmpegInput, "name">> {
  if (input === "") throw illegalArgument("give a URL, a path or DEMUXER:INPUT after ffmpeg:");
  if (STANDARD_INPUT.test(input)) {
    throw illegalArgument("standard input is not passed to ffmpeg; use a named pipe");
  }
  if (/^file:\/\//i.test(input)) return await fileInput(pathOf("it", input));
  if (URL_TEXT.test(input)) return urlInput(input);
  const [, word, target] = FIRST_WORD.exec(input) ?? [];
  if (word === undefined) return await fileInput(input);
  const demuxer = word.toLowerCase();
  if (BARE_PROTOCOLS.includes(demuxer)) {
    return { target: input, options: [], origin: demuxer === "unix" ? "pipe" : "stored" };
  }
  if (target === "") throw illegalArgument(`give what ${demuxer} is to read after its colon`);
  if (URL_TEXT.test(target) || STANDARD_INPUT.test(target)) {
    return { ...await parsed(target), demuxer };
  }
  if (/^(rtsps?|rtmps?|https?)$/.test(demuxer)) {
    throw illegalArgument(`a URL begins with ${demuxer}://`);
  }
  if (demuxer === "lavfi") return { demuxer, target, options: [], origin: "stored" };
  const info = await files.stat(target).catch(() => undefined);
  if (!info || info.isCharDevice) return { demuxer, target, options: [], origin: "device" };
  return { ...await fileInput(target), demuxer };
}

/** Of text for which `namesFfmpegInput` holds. */
export async function parseInput(text: string): Promise<FfmpegInput> {
  const name = withoutSecrets(text.trim());
  if (text.length > MAX_LENGTH || /\p{Cc}/u.test(text.trim())) {
    throw illegalArgument(`sensor takes one line of at most ${MAX_LENGTH} characters`);
  }
  const input = text.replace(PREFIX, "").trim();
  if (NO_SCHEME.test(input) && !MEANT_AS_URL.test(input) && !input.startsWith("lavfi:")) {
    throw illegalArgument("sensor has a password and an address, but no scheme such as rtsp://");
  }
  try {
    return { name, ...await parsed(input) };
  } catch (error) {
    // The system's own message would repeat the text.
    throw cannotRead(name, fileErrorCause(error).replace(/: (stat|lstat) '.*/, ""));
  }
}

export function argumentsOf({ demuxer, options, target }: FfmpegInput): string[] {
  return [...options, ...demuxer ? ["-f", demuxer] : [], "-i", target];
}
