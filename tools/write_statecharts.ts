// Writes docs/statecharts.md from the machines, as Mermaid diagrams.

import type { AnyStateMachine } from "../deps/xstate.ts";
import { STATECHARTS } from "../mod.ts";
import { type OutlineArrow, outlineOf, type OutlineState } from "./chart_outline.ts";

const SECTIONS: Record<string, AnyStateMachine> = {
  "Auto-exposure": STATECHARTS.ae,
  "Autofocus": STATECHARTS.af,
  "Auto white balance": STATECHARTS.awb,
  "Device": STATECHARTS.device,
  "Presence": STATECHARTS.presence,
  "Torch": STATECHARTS.torch,
};

const HEAD = `# Statecharts

\`./task statecharts\` writes this page from \`machines/\`. Guards are in brackets. An event that a
state takes without a transition is left out. In the 3A charts, the outer states are modes and those
within them are Android's. [The inspector](inspector.md) shows the first four as they run.
`;

const idOf = (path: string) => path === "" ? "any" : path.replaceAll(".", "_");

/** Mermaid wants an arrow inside the innermost state that holds both its ends. */
function ownerOf({ from, to }: OutlineArrow): string {
  const [fromParents, toParents] = [from, to].map((path) => path.split(".").slice(0, -1));
  const split = fromParents.findIndex((name, depth) => name !== toParents[depth]);
  return (split < 0 ? fromParents : fromParents.slice(0, split)).join(".");
}

function linesWithin(parent: OutlineState, arrows: readonly OutlineArrow[]): string[] {
  const states = parent.children.flatMap((state) => {
    const id = idOf(state.path);
    return [
      `state "${state.name}" as ${id}`,
      ...state.children.length > 0 ? [`state ${id} {`, ...linesWithin(state, arrows), "}"] : [],
      ...state.isInitial ? [`[*] --> ${id}`] : [],
      ...state.isFinal ? [`${id} --> [*]`] : [],
    ];
  });
  const own = arrows.filter((arrow) => ownerOf(arrow) === parent.path);
  return [
    ...own.some(({ from }) => from === "") ? ['state "any state" as any'] : [],
    ...states,
    ...own.map(({ from, to, labels }) => `${idOf(from)} --> ${idOf(to)}: ${labels.join(", ")}`),
  ].map((line) => `  ${line}`);
}

export function statechartsPage(): string {
  const sections = Object.entries(SECTIONS).map(([title, machine]) => {
    const { root, arrows } = outlineOf(machine);
    const diagram = ["stateDiagram-v2", ...linesWithin(root, arrows)].join("\n");
    return `## ${title}\n\n\`\`\`mermaid\n${diagram}\n\`\`\`\n`;
  });
  return [HEAD, ...sections].join("\n");
}

if (import.meta.main) {
  Deno.writeTextFileSync(new URL("../docs/statecharts.md", import.meta.url), statechartsPage());
}
