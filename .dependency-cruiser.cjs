// The layers, lowest first. A folder imports only from itself and from lower layers, never from its own layer.
const SOURCE = [
  ["messages", "math"],
  ["kernel", "optimize", "data"],
  ["parallel", "signal", "earth"],
  ["processing", "logs", "waves", "helmholtz", "inversion"],
  ["methods", "plot"],
  ["figures"],
];
const WAVES = [["physics"], ["scheme"], ["codegen"], ["run"], ["solver", "survey"], ["modelling"]];
const FIGURES = [["datasets"], ["methods", "report", "viewer"]];
const TOOLS = [["declaration"], ["kinds", "runtime"], ["options"], ["commands"], ["catalogue"], ["shell"]];
/** All of src/waves that other folders may import. */
const WAVES_ENTRIES = ["solver", "modelling", "survey", "scheme"];

/** Matches these folders or files of `root`. */
const within = (root, names) => `^${root}/(${names.join("|")})[/.]`;
const forbid = (name, from, to) => ({ name, severity: "error", from, to });

const layered = (root, layers) => [
  ...layers.flatMap((layer, i) =>
    layer.map((name) =>
      forbid(
        `${root}/${name} imports only from lower layers`,
        { path: within(root, [name]) },
        { path: `^${root}/`, pathNot: within(root, [name, ...layers.slice(0, i).flat()]) },
      ),
    ),
  ),
  forbid(
    `every folder of ${root} has a layer`,
    { path: `^${root}/`, pathNot: within(root, layers.flat()) },
    {},
  ),
  forbid(
    `every folder of ${root} has a layer`,
    {},
    { path: `^${root}/`, pathNot: within(root, layers.flat()) },
  ),
];

module.exports = {
  forbidden: [
    forbid("no cycles", {}, { circular: true }),
    forbid("every import resolves", {}, { couldNotResolve: true }),
    ...layered("src", SOURCE),
    ...layered("src/waves", WAVES),
    ...layered("src/figures", FIGURES),
    ...layered("tools", TOOLS),
    forbid(
      "no method imports another",
      { path: "^src/methods/([^/]+)/" },
      { path: "^src/methods/", pathNot: "^src/methods/$1/" },
    ),
    forbid(
      "no section of commands imports another",
      { path: "^tools/commands/([^/]+)/" },
      { path: "^tools/commands/", pathNot: "^tools/commands/$1/" },
    ),
    forbid(
      "waves is entered by its solver, modelling, survey or scheme",
      { pathNot: "^src/waves/" },
      { path: "^src/waves/", pathNot: within("src/waves", WAVES_ENTRIES) },
    ),
    forbid("src imports only from src", { path: "^src/" }, { pathNot: "^(src|node_modules)/" }),
    forbid(
      "formats imports only from the two lowest layers",
      { path: "^formats/" },
      {
        pathNot: ["^(formats|node_modules)/", within("src", SOURCE.slice(0, 2).flat())],
        dependencyTypesNot: ["core"],
      },
    ),
    forbid(
      "tools imports only from the product",
      { path: "^tools/" },
      { pathNot: "^(src|formats|tools|node_modules)/", dependencyTypesNot: ["core"] },
    ),
  ],
  options: {
    // Imports of types count too.
    tsPreCompilationDeps: true,
    doNotFollow: { path: "node_modules" },
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["import", "require", "node", "default"],
    },
  },
};
