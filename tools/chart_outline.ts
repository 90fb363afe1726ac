// A machine's states and transitions as plain data, for the tools that draw it.

import type { AnyStateMachine, AnyStateNode } from "../deps/xstate.ts";

export interface OutlineState {
  /** From the root, such as `auto.ACTIVE_SCAN`. The root's is empty. */
  readonly path: string;
  readonly name: string;
  readonly isInitial: boolean;
  readonly isFinal: boolean;
  readonly children: readonly OutlineState[];
}

/** Every transition from one state to another. */
export interface OutlineArrow {
  readonly from: string;
  readonly to: string;
  readonly labels: string[];
}

const pathOf = (node: AnyStateNode) => node.path.join(".");

function stateOf(node: AnyStateNode): OutlineState {
  return {
    path: pathOf(node),
    name: node.key,
    isInitial: node.parent?.config.initial === node.key,
    isFinal: node.type === "final",
    children: Object.values(node.states).map(stateOf),
  };
}

const nodesUnder = (node: AnyStateNode): AnyStateNode[] => [
  node,
  ...Object.values(node.states).flatMap(nodesUnder),
];

/** Events that a state takes without a transition are left out. */
export function outlineOf(
  machine: AnyStateMachine,
): { root: OutlineState; arrows: OutlineArrow[] } {
  const arrows = new Map<string, OutlineArrow>();
  for (const node of nodesUnder(machine.root)) {
    for (const [type, alternatives] of node.transitions) {
      const event = type.replace(/^xstate\.after\.(\d+)\..*/, "after $1 ms");
      for (const [rank, { target, guard }] of alternatives.entries()) {
        if (!target) continue;
        const [from, to] = [pathOf(node), pathOf(target[0])];
        const arrow = arrows.get(`${from}>${to}`) ?? { from, to, labels: [] };
        arrow.labels.push(guard ? `${event} [${guard}]` : rank > 0 ? `${event} [else]` : event);
        arrows.set(`${from}>${to}`, arrow);
      }
    }
  }
  return { root: stateOf(machine.root), arrows: [...arrows.values()] };
}
