// A package's exports as data. It holds structure alone, so files can move and private names change.

/** A keyword such as `string`, a literal as source code has it, or the index of a node. */
export type TypeRef = string | number;

export interface Signature {
  readonly parameters: readonly TypeRef[];
  /** How many arguments a call must have. */
  readonly required: number;
  /** The type of each further argument. */
  readonly rest?: TypeRef;
  readonly returns: TypeRef;
}

export interface ObjectNode {
  /**
   * An `instance` has private members, so a program can only pass one that it was given. A `view`
   * has a class's methods without them, as `Omit<Class, "name">` does, and grows with the class.
   */
  readonly kind: "object" | "instance" | "view";
  readonly fields: Readonly<Record<string, TypeRef>>;
  readonly optional?: readonly string[];
  readonly writable?: readonly string[];
  /** By the type of the key. */
  readonly indexes?: Readonly<Record<string, TypeRef>>;
  readonly calls?: readonly Signature[];
  readonly constructs?: readonly Signature[];
}

export type TypeNode =
  | ObjectNode
  | { readonly kind: "union"; readonly members: readonly TypeRef[] }
  | { readonly kind: "list"; readonly item: TypeRef; readonly isMutable: boolean }
  | { readonly kind: "tuple"; readonly items: readonly TypeRef[]; readonly isMutable: boolean }
  /** The runtime's type, a dependency's, or an exported generic such as `TagValue<K>`. */
  | { readonly kind: "named"; readonly name: string; readonly args: readonly TypeRef[] };

export interface ModuleExports {
  readonly values: Readonly<Record<string, TypeRef>>;
  /** A generic over a union of names is an object, with a field for each name. */
  readonly types: Readonly<Record<string, TypeRef>>;
}

export interface TypeGraph {
  readonly modules: Readonly<Record<string, ModuleExports>>;
  readonly nodes: readonly TypeNode[];
}
