// Turns the checker's types into the nodes of a type graph.

import ts from "typescript";
import type { ObjectNode, Signature, TypeNode, TypeRef } from "./type_graph.ts";

const { TypeFlags, ModifierFlags, SymbolFlags } = ts;
const KEYWORDS = TypeFlags.Any | TypeFlags.Unknown | TypeFlags.Never | TypeFlags.Void |
  TypeFlags.Undefined | TypeFlags.Null | TypeFlags.String | TypeFlags.Number | TypeFlags.BigInt |
  TypeFlags.ESSymbol | TypeFlags.NonPrimitive | TypeFlags.BooleanLiteral | TypeFlags.NumberLiteral |
  TypeFlags.BigIntLiteral;

const hasModifier = (declaration: ts.Declaration, flags: ts.ModifierFlags): boolean =>
  (ts.getCombinedModifierFlags(declaration) & flags) !== 0;

function isPrivate(declaration: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(declaration);
  return hasModifier(declaration, ModifierFlags.NonPublicAccessibilityModifier) ||
    (name !== undefined && ts.isPrivateIdentifier(name));
}

export function isPromised(declaration: ts.Declaration): boolean {
  return !isPrivate(declaration) &&
    !ts.getJSDocTags(declaration).some(({ tagName }) => tagName.text === "internal");
}

function isWritable({ flags, declarations = [] }: ts.Symbol): boolean {
  return (flags & SymbolFlags.SetAccessor) !== 0 ||
    declarations.some((one) =>
      ts.isPropertyDeclaration(one) && !hasModifier(one, ModifierFlags.Readonly)
    );
}

function kindOf(members: readonly ts.Symbol[]): ObjectNode["kind"] {
  const declarations = members.flatMap((member) => member.declarations ?? []);
  if (declarations.some(isPrivate)) return "instance";
  return declarations.some((one) => ts.isMethodDeclaration(one) && ts.isClassLike(one.parent))
    ? "view"
    : "object";
}

/** The checker calls `[Symbol.dispose]` something like `__@dispose@12`. */
const nameOf = ({ name }: ts.Symbol): string => name.replace(/^__@(\w+)@\d+$/, "[Symbol.$1]");

const unlessEmpty = <List extends object>(list: List): List | undefined =>
  Object.keys(list).length > 0 ? list : undefined;

export class TypeDescriber {
  readonly nodes: TypeNode[] = [];
  readonly #indexes = new Map<ts.Type, number>();
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #exportedNames: ReadonlyMap<ts.Symbol, string>;

  constructor(program: ts.Program, exportedNames: ReadonlyMap<ts.Symbol, string>) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#exportedNames = exportedNames;
  }

  /** `place` is for messages. */
  describe(type: ts.Type, place: string): TypeRef {
    const checker = this.#checker;
    // It would pass for `any`, which is compatible with everything.
    if (type.flags & TypeFlags.Any && type !== checker.getAnyType()) {
      throw new Error(`Cannot resolve the type of ${place}`);
    }
    if (type.flags & KEYWORDS) return checker.typeToString(type);
    // A literal with spaces is prose, such as a rule's statement, and may be reworded.
    if (type.isStringLiteral()) return /\s/.test(type.value) ? "string" : `"${type.value}"`;
    if (type.flags & TypeFlags.StringLike) return "string";
    if (type.flags & TypeFlags.Instantiable && !this.#exportedNames.has(type.aliasSymbol!)) {
      return this.describe(
        checker.getBaseConstraintOfType(type) ?? checker.getUnknownType(),
        place,
      );
    }
    if (!this.#indexes.has(type)) {
      // Numbered before it is described, since a type may contain itself.
      const index = this.nodes.length++;
      this.#indexes.set(type, index);
      this.nodes[index] = this.#nodeOf(type, place);
    }
    return this.#indexes.get(type)!;
  }

  #nodeOf(type: ts.Type, place: string): TypeNode {
    const checker = this.#checker;
    const all = (types: readonly ts.Type[] = []) => types.map((one) => this.describe(one, place));
    const { aliasSymbol: alias, symbol } = type;
    if (alias && (type.flags & TypeFlags.Instantiable || this.#originOf(alias) === "package")) {
      const name = this.#exportedNames.get(alias) ?? alias.name;
      return { kind: "named", name, args: all(type.aliasTypeArguments) };
    }
    if (type.isUnion()) return { kind: "union", members: [...new Set(all(type.types))] };
    const reference = type as ts.TypeReference;
    if (checker.isArrayType(type)) {
      const [item] = all(checker.getTypeArguments(reference));
      return { kind: "list", item, isMutable: symbol.name === "Array" };
    }
    if (checker.isTupleType(type)) return this.#tupleOf(type as ts.TupleTypeReference, place);
    const isNamed = symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface);
    if (isNamed && this.#originOf(symbol) !== "project") {
      const count = reference.target?.typeParameters?.length ?? 0;
      const args = count > 0 ? all(checker.getTypeArguments(reference).slice(0, count)) : [];
      return { kind: "named", name: symbol.name, args };
    }
    return this.#objectOf(type, place);
  }

  /** An `as const` table of names or rows is a list, since it may gain items anywhere. */
  #tupleOf(type: ts.TupleTypeReference, place: string): TypeNode {
    const types = this.#checker.getTypeArguments(type);
    const items = types.map((item) => this.describe(item, place));
    const isMutable = !type.target.readonly;
    const isRow = ({ symbol }: ts.Type) => symbol?.flags & SymbolFlags.ObjectLiteral;
    const isTable = types.every((item) => item.isStringLiteral() || isRow(item));
    if (!isTable) return { kind: "tuple", items, isMutable };
    const item = this.nodes.push({ kind: "union", members: [...new Set(items)] }) - 1;
    return { kind: "list", item, isMutable };
  }

  #objectOf(type: ts.Type, place: string): ObjectNode {
    const checker = this.#checker;
    const members = checker.getPropertiesOfType(type);
    const isClass = type.getConstructSignatures().length > 0;
    const promised = members.filter((member) =>
      (member.declarations ?? []).every(isPromised) &&
      // What a class inherits from `Error` and the like is the runtime's to promise.
      !(isClass && (member.name === "prototype" || this.#originOf(member) === "runtime"))
    );
    const signatures = (list: readonly ts.Signature[]) =>
      unlessEmpty(
        list.filter(({ declaration }) => !declaration || isPromised(declaration))
          .map((signature) => this.#signatureOf(signature, place)),
      );
    return {
      kind: isClass ? "object" : kindOf(members),
      fields: Object.fromEntries(promised.map((member) => [
        nameOf(member),
        this.describe(checker.getTypeOfSymbol(member), `${place}.${nameOf(member)}`),
      ])),
      optional: unlessEmpty(
        promised.filter(({ flags }) => flags & SymbolFlags.Optional).map(nameOf),
      ),
      writable: unlessEmpty(promised.filter(isWritable).map(nameOf)),
      indexes: unlessEmpty(Object.fromEntries(
        checker.getIndexInfosOfType(type)
          .filter(({ keyType }) => !(keyType.flags & TypeFlags.ESSymbol))
          .map((index) => [checker.typeToString(index.keyType), this.describe(index.type, place)]),
      )),
      calls: signatures(type.getCallSignatures()),
      constructs: signatures(type.getConstructSignatures()),
    };
  }

  #signatureOf(signature: ts.Signature, place: string): Signature {
    const checker = this.#checker;
    const declared = signature.parameters.map((one) =>
      one.valueDeclaration as ts.ParameterDeclaration | undefined
    );
    const hasRest = declared.at(-1)?.dotDotDotToken !== undefined;
    const isOptional = (hasRest ? declared.slice(0, -1) : declared)
      .map((one) => one !== undefined && checker.isOptionalParameter(one));
    // `...args: Parameters<F>` is a fixed list under another spelling.
    const restType = hasRest && checker.getTypeOfSymbol(signature.parameters.at(-1)!);
    const spread = restType && checker.isTupleType(restType)
      ? (restType as ts.TupleTypeReference).target
      : undefined;
    for (let at = 0; spread && at < spread.fixedLength; at++) {
      isOptional.push(at >= spread.minLength);
    }
    const isOpen = spread ? spread.elementFlags.length > spread.fixedLength : hasRest;
    const typeAt = (at: number) => this.describe(signature.getTypeParameterAtPosition(at), place);
    return {
      parameters: isOptional.map((_, at) => typeAt(at)),
      required: isOptional.lastIndexOf(false) + 1,
      rest: isOpen ? typeAt(isOptional.length) : undefined,
      returns: this.describe(signature.getReturnType(), `${place}()`),
    };
  }

  #originOf({ declarations }: ts.Symbol): "project" | "runtime" | "package" {
    const file = declarations?.[0]?.getSourceFile();
    if (!file?.isDeclarationFile) return "project";
    const isRuntime = this.#program.isSourceFileDefaultLibrary(file) || !ts.isExternalModule(file);
    return isRuntime ? "runtime" : "package";
  }
}
