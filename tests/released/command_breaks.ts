// Where today's commands would refuse or misread a command line that a release took.

function inputBreaks(was, now) {
  return [
    now.isRequired && !was.isRequired && "is now required",
    was.isVariadic && !now.isVariadic && "now takes only one value",
    was.default !== undefined && JSON.stringify(was.default) !== JSON.stringify(now.default) &&
    `no longer defaults to ${was.default}`,
    now.choices && !was.choices && "now takes only some values",
    ...(was.choices ?? []).map((choice) =>
      now.choices?.includes(choice) === false && `no longer takes ${choice}`
    ),
  ].filter(Boolean);
}

function flagBreaks(was, now) {
  // A flag that takes more words than it did would swallow the argument after it.
  const isReadAlike = was.value === now.value || (was.value === "required" && now.value !== "none");
  return [
    ...isReadAlike ? [] : [`had a value that was ${was.value}, and now it is ${now.value}`],
    ...now.isVariadic && !was.isVariadic ? ["now takes the words after its value"] : [],
    ...inputBreaks(was, now),
  ];
}

const named = (list, name) => list.find(({ names }) => names.includes(name));

export function commandBreaks(was, now, path = was.names[0]) {
  const about = (name, breaks) => breaks.map((what) => `${path} ${name} ${what}`);
  const isNew = ({ names }) => !names.some((name) => named(was.flags, name));
  const added = [
    ...now.arguments.slice(was.arguments.length).map((one) => ({ ...one, name: `<${one.name}>` })),
    ...now.flags.filter(isNew).map((flag) => ({ ...flag, name: flag.names[0] })),
  ];
  return [
    ...was.arguments.flatMap((argument, at) =>
      about(
        `<${argument.name}>`,
        now.arguments[at] ? inputBreaks(argument, now.arguments[at]) : ["is gone"],
      )
    ),
    ...was.flags.flatMap((flag) =>
      flag.names.flatMap((name) => {
        const successor = named(now.flags, name);
        return about(name, successor ? flagBreaks(flag, successor) : ["is gone"]);
      })
    ),
    ...added.flatMap(({ name, isRequired }) => about(name, isRequired ? ["is now required"] : [])),
    ...was.commands.flatMap((command) =>
      command.names.flatMap((name) => {
        const successor = named(now.commands, name);
        return successor
          ? commandBreaks(command, successor, `${path} ${name}`)
          : about(name, ["is gone"]);
      })
    ),
  ];
}
