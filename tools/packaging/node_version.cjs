// Runs before the rest of the package, in syntax that any Node reads.

function refuse(message) {
  // Node quotes the line that made or threw an error, unless it has this comment.
  const error = new Error(message); // node-do-not-add-exception-line
  delete error.stack;
  throw error; // node-do-not-add-exception-line
}

if (typeof Deno === "undefined" && parseInt(process.versions.node) < 22) {
  refuse(`camhal needs Node 22 or later, and this is Node ${process.versions.node}.`);
}

/** For `require`, which `load` calls on an ES module. */
exports.required = function (load) {
  try {
    return load();
  } catch (error) {
    if (error.code !== "ERR_REQUIRE_ESM") throw error;
    refuse(
      `camhal needs import, or Node 22.12 or later for require, and this is Node ${process.versions.node}.`,
    );
  }
};
