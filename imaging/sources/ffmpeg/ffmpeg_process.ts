// One run of ffmpeg as a reader: what it writes, what it logs, and why it failed.

import { illegalArgument, messageOf } from "../../../hal/errors.ts";
import type { ProgramOptions } from "../../../platform/child_program.ts";
import { type ChildProgram, startProgram } from "../../../platform/programs.ts";
import { hasCode } from "../../../platform/runtime.ts";

/** Containers that stand alone. Left to itself, ffmpeg also follows playlists, and films text files. */
export const CONTAINERS =
  "mov,matroska,avi,flv,mpeg,mpegts,mpegvideo,h264,hevc,m4v,obu,ivf,ogg,asf," +
  "mxf,nut,dv,rm,dirac,vc1,h263,wtv,gxf";
/** The part that speaks, if one does, then the level. */
const LOG_LINE = /^((?:\[[^\]]* @ [^\]]*\] )*)\[(\w+)\] (.*)/;
const CUT = /partial file|ended prematurely|moov atom not found|Packet corrupt/i;
const NOT_VIDEO = /not on whitelist|Invalid data found when processing input$/;

/** Opens a file with its own timestamps. With the prefix, no name is taken for a protocol. */
export function videoInput(path: string): string[] {
  return [
    ...["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS],
    // A capital V passes over cover art.
    ...["-copyts", "-i", `file:${path}`, "-map", "0:V:0"],
  ];
}

export async function* linesOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<string[]> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of stream) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/);
    rest = lines.pop()!;
    yield lines;
  }
}

export interface LogLine {
  readonly speaker: string;
  readonly level: string;
  readonly text: string;
}

/** Of a run that `startFfmpeg` began. */
export async function* logOf({ stderr }: ChildProgram): AsyncGenerator<LogLine> {
  for await (const lines of linesOf(stderr)) {
    for (const line of lines) {
      const [, speaker, level, text] = LOG_LINE.exec(line) ?? [];
      if (level) yield { speaker, level, text };
    }
  }
}

/** Has `start` run it with its output piped, and says why if it cannot. */
export function startFfmpeg<Started>(
  start: (name: string, options: ProgramOptions) => Started,
  args: readonly string[],
  stdin: ProgramOptions["stdin"] = "null",
): Started {
  try {
    return start("ffmpeg", {
      args: ["-nostdin", "-hide_banner", "-nostats", "-loglevel", "repeat+level+info", ...args],
      env: { AV_LOG_FORCE_NOCOLOR: "1" },
      stdin,
      stdout: "piped",
    });
  } catch (error) {
    const isMissing = hasCode(error, "ENOENT");
    const why = isMissing ? "it needs ffmpeg, which is not on PATH" : messageOf(error);
    throw illegalArgument(why, error);
  }
}

export class Ffmpeg implements AsyncDisposable {
  /** Resolves when it has no more to say. */
  readonly logEnded: Promise<void>;
  readonly #child: ChildProgram;
  #firstError?: string;
  #isCut = false;

  /** `onReport` gets each line of the `showinfo` filter's. */
  constructor(args: readonly string[], onReport: (line: string) => void, input?: Uint8Array) {
    // If this program dies, its next write ends it.
    this.#child = startFfmpeg(startProgram, args, input ? "piped" : "null");
    // If ffmpeg stops reading, its log says why.
    if (input) ReadableStream.from([input]).pipeTo(this.#child.stdin).catch(() => {});
    this.logEnded = this.#readLog(onReport);
  }

  get output(): ReadableStream<Uint8Array<ArrayBuffer>> {
    return this.#child.stdout;
  }

  /** Whether waiting for it keeps the program alive, as it does at first. */
  set isAwaited(isAwaited: boolean) {
    if (isAwaited) this.#child.ref();
    else this.#child.unref();
  }

  /** Waits for the end. ffmpeg passes some cut files, so its log counts as well as its exit code. */
  async succeeded(): Promise<void> {
    const [{ success, code }] = await Promise.all([this.#child.status, this.logEnded]);
    if (success && !this.#isCut) return;
    const said = this.#firstError ?? `exit code ${code}`;
    if (this.#isCut) throw illegalArgument(`it is damaged or cut short (ffmpeg: ${said})`);
    if (/matches no streams/.test(said)) {
      throw illegalArgument("it holds no video, or is cut short before its video is described");
    }
    if (/exceeds specified max pixel/.test(said)) {
      throw illegalArgument(`it is over the limit on size (ffmpeg: ${said})`);
    }
    if (NOT_VIDEO.test(said)) throw illegalArgument("it is damaged, or not one that ffmpeg reads");
    throw illegalArgument(`it is damaged, or more than this ffmpeg can read (${said})`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.isAwaited = true;
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has already ended.
    }
    await Promise.all([this.#child.status, this.logEnded]);
    if (!this.output.locked) await this.output.cancel();
  }

  async #readLog(onReport: (line: string) => void): Promise<void> {
    for await (const { speaker, level, text } of logOf(this.#child)) {
      if (level === "info" && speaker.includes("showinfo")) onReport(text);
      if (level === "info") continue;
      const isCut = CUT.test(text) && !/stream = [1-9]/.test(text);
      if (isCut ? !this.#isCut : level !== "warning" && !this.#firstError) {
        this.#firstError = text.replace(/^(file|pipe):.*: /, "").trim();
      }
      this.#isCut ||= isCut;
    }
  }
}
