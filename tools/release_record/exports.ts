// Reads what a checkout exports: its entry points, and the type of everything in them.

import { join } from "node:path";
import ts from "typescript";
import { isPromised, TypeDescriber } from "./type_describer.ts";
import type { ModuleExports, TypeGraph } from "./type_graph.ts";
import { programMaker } from "./typescript_program.ts";

/** What a program can name to reach the package. Where the names lead is not promised. */
export function readEntryPoints(root: string): string[] {
  const [deno, npm] = ["deno.json", "package.json"]
    .map((file) => JSON.parse(Deno.readTextFileSync(join(root, file))));
  return [
    ...Object.keys(deno.exports).map((path) => `deno.json exports ${join(deno.name, path)}`),
    ...Object.entries<object>(npm.exports).flatMap(([path, conditions]) =>
      Object.keys(conditions).map((name) => `package.json exports ${join(npm.name, path)} ${name}`)
    ),
    ...Object.keys(npm.bin).map((name) => `package.json bin ${name}`),
  ];
}

const moduleAt = (program: ts.Program, path: string): ts.Symbol =>
  program.getTypeChecker().getSymbolAtLocation(program.getSourceFile(path)!)!;

/** Each promised export's name, with the symbol that declares it. */
function exportsAt(program: ts.Program, path: string): [string, ts.Symbol][] {
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(moduleAt(program, path))
    .map((one): [string, ts.Symbol] => [
      one.name,
      one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one,
    ])
    .filter(([, { declarations = [] }]) => declarations.every(isPromised));
}

const casesPathOf = (path: string): string => `${path}.cases.ts`;

/** The checker has no call that applies a generic, so this is source that applies each to each name. */
function casesSourceOf(program: ts.Program, path: string): string {
  const checker = program.getTypeChecker();
  const tables = exportsAt(program, path).flatMap(([name, { declarations }]) => {
    const parameters = declarations?.find(ts.isTypeAliasDeclaration)?.typeParameters;
    const constraint = parameters?.length === 1 && parameters[0].constraint;
    const keys = constraint && checker.getTypeFromTypeNode(constraint);
    if (!keys || !keys.isUnion() || !keys.types.every((key) => key.isStringLiteral())) return [];
    const union = keys.types.map(({ value }) => JSON.stringify(value)).join("|");
    return `export type ${name} = { [K in ${union}]: entry.${name}<K> };`;
  });
  return [`import type * as entry from ${JSON.stringify(path)};`, ...tables].join("\n");
}

/** `entries` are files by their public names. The first must import every package that is used in a type. */
export function readExports(
  root: string,
  entries: Record<string, string> =
    JSON.parse(Deno.readTextFileSync(join(root, "deno.json"))).exports,
): TypeGraph {
  const paths = Object.values(entries).map((file) => join(root, file));
  const makeProgram = programMaker(root, paths);
  const plain = makeProgram();
  const program = makeProgram(
    Object.fromEntries(paths.map((path) => [casesPathOf(path), casesSourceOf(plain, path)])),
  );
  const checker = program.getTypeChecker();
  const exported = paths.flatMap((path) => exportsAt(program, path));
  const describer = new TypeDescriber(program, new Map(exported.map(([name, one]) => [one, name])));

  function describeModule(path: string): ModuleExports {
    const all = exportsAt(program, path);
    const cases = new Map(exportsAt(program, casesPathOf(path)));
    // A class that is exported with `export type` is not among these.
    const values = checker.getTypeOfSymbol(moduleAt(program, path)).getProperties()
      .map(({ name }) => name);
    return {
      values: Object.fromEntries(
        all.filter(([name]) => values.includes(name))
          .map(([name, one]) => [name, describer.describe(checker.getTypeOfSymbol(one), name)]),
      ),
      types: Object.fromEntries(
        all.filter(([, { flags }]) => flags & ts.SymbolFlags.Type).map(([name, one]) => [
          name,
          describer.describe(checker.getDeclaredTypeOfSymbol(cases.get(name) ?? one), name),
        ]),
      ),
    };
  }

  const modules = Object.keys(entries).map((name, at) => [name, describeModule(paths[at])]);
  return { modules: Object.fromEntries(modules), nodes: describer.nodes };
}
