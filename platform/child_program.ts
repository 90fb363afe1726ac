// Another program that is running, as both runtimes give it.

export interface ProgramOptions {
  readonly args: string[];
  /** Added to this program's. */
  readonly env?: Record<string, string>;
  readonly stdin: "piped" | "null";
  readonly stdout: "piped" | "null";
  /** Default: true. On Windows, a program that is not detached ends with this one. */
  readonly detached?: boolean;
}

/** Only the streams that are piped may be touched. Standard error always is. */
export interface ChildProgram {
  readonly pid: number;
  readonly stdin: WritableStream<Uint8Array>;
  /** It takes a BYOB reader too. */
  readonly stdout: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly stderr: ReadableStream<Uint8Array<ArrayBuffer>>;
  readonly status: Promise<{ readonly success: boolean; readonly code: number }>;
  kill(signal: "SIGKILL"): void;
  /** Whether it keeps this program alive, as it does at first. */
  ref(): void;
  unref(): void;
}
