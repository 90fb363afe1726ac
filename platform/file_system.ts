// The part of Deno's file API that camhal uses, and that Node must therefore provide.

export interface FileInfo {
  readonly size: number;
  readonly isFile: boolean;
  readonly isDirectory: boolean;
  readonly isCharDevice: boolean | null;
  readonly isBlockDevice: boolean | null;
}

export interface FolderEntry {
  readonly name: string;
  readonly isFile: boolean;
  readonly isSymlink: boolean;
}

/** Reads and writes give the count of bytes, which may be short. A read at the end gives `null`. */
export interface OpenFile extends Disposable {
  read(into: Uint8Array): Promise<number | null>;
  write(bytes: Uint8Array): Promise<number>;
  writeSync(bytes: Uint8Array): number;
  /** Only from the start, which is 0. */
  seekSync(offset: number, whence: 0): void;
  statSync(): FileInfo;
  close(): void;
}

export interface FileSystem {
  cwd(): string;
  stat(path: string): Promise<FileInfo>;
  statSync(path: string): FileInfo;
  realPathSync(path: string): string;
  readFile(path: string | URL): Promise<Uint8Array<ArrayBuffer>>;
  readDir(path: string): AsyncIterable<FolderEntry>;
  open(path: string): Promise<OpenFile>;
  openSync(path: string, options?: { write: true; createNew: true }): OpenFile;
  mkdirSync(path: string, options: { recursive: true }): void;
  makeTempDirSync(options: { prefix: string }): string;
  renameSync(from: string, to: string): void;
  removeSync(path: string): void;
}
