// Makes an actor throw, as a bug in it would.

/** Give `inspect` to a provider. */
export function actorSaboteur() {
  const actors = [];
  const nameOf = ({ id, _parent }) => _parent?.id.includes("/") ? `${_parent.id}/${id}` : id;
  const saboteur = {
    /** The name of each actor that has thrown. */
    thrown: [],
    inspect: ({ type, actorRef }) => type === "@xstate.actor" && actors.push(actorRef),
    running: () => actors.filter((actor) => actor.getSnapshot().status === "active").map(nameOf),

    /**
     * The actor throws once, after it has taken `spared` messages. If `isLate`, it has by then done
     * all that the step does at once, and none of what is put off to the step's end.
     */
    arm(name, { spared = 0, isLate = false } = {}) {
      const actor = actors.findLast((one) => nameOf(one) === name);
      if (!actor) return;
      const { logic } = actor;
      const transition = (snapshot, event, scope) => {
        if (event.type === "xstate.stop" || spared-- > 0) {
          return logic.transition(snapshot, event, scope);
        }
        if (isLate) logic.transition(snapshot, event, scope);
        saboteur.thrown.push(name);
        throw new TypeError("a bug");
      };
      actor.logic = Object.create(logic, { transition: { value: transition } });
    },
  };
  return saboteur;
}
