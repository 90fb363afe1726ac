// What the readers of JSON and YAML have in common.

export type Path = readonly (string | number)[];

/** A script or metadata file may be this long, and a YAML one with its aliases written out. */
export const MAX_DOCUMENT_BYTES = 16 * 2 ** 20;

export interface Position {
  readonly text: string;
  readonly offset: number;
}

export type Mistake = (position: Position, cause: string) => never;

export interface Syntax {
  read(text: string, mistake: Mistake, signal?: AbortSignal): Promise<unknown>;
  /** Where the value at `path` is, or the nearest one that holds it. This reads the text again. */
  find(text: string, path: Path): Position;
}
