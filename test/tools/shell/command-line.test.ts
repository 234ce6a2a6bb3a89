import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { catalogue } from "../../../tools/catalogue.js";
import { completions } from "../../../tools/commands/shell/completion.js";
import { statusOf } from "../../../tools/shell/command-line.js";
import { ROOT, SEISQ, workspace } from "../../support/command.js";
import { hasProgram } from "../../support/outside.js";

const space = workspace();
beforeAll(() => void space.run("seisq wavelet --ricker 30 --dt 0.002 -o 'a b.sgy'"));

it("--version is the package's", () => {
  expect(space.run("seisq --version")).toBe(
    `${JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version}\n`,
  );
});

it("V8 accepts the caches of bytecode that the build made", () => {
  const code = `for (const name of ["all-tools", "pipe-tools"]) console.log(require(process.env.FILE).loadScript(name).script.cachedDataRejected)`;
  expect(space.run(`node -e '${code}'`, { FILE: SEISQ })).toBe("false\nfalse\n");
});

it.each([
  ["seisq bandpas", 2, 'seisq: there is no tool named "bandpas". Did you mean bandpass?'],
  ["seisq window tmim=0.1", 2, "unknown option '--tmim'. Did you mean --tmin?"],
  ["seisq window --tmin --tmax 1", 2, "--tmin needs a value"],
  ["seisq window missing.sgy --tmin 0", 1, "missing.sgy: there is no such file"],
  ["seisq survey --x 1 --z 1 -o nowhere/a.csv", 1, "its folder does not exist"],
  ["seisq flow 'window --tmin 0 | bandpas'", 2, "Did you mean bandpass?"],
  ["seisq flow 'envelope -o a.sgy | envelope' 'a b.sgy'", 2, "envelope: only the last stage writes"],
  ["seisq flow 'envelope | envelope --input-dt 1' 'a b.sgy'", 2, "--input-dt says how to read a file"],
  ["seisq flow 'survey --x 1 --z 1 | envelope'", 1, "envelope: table: this is a table"],
  ["seisq flow 'envelope > a.sgy'", 2, "no shell reads the flow"],
])("%s fails in one line", (line, status, message) => {
  const run = space.attempt(line);
  expect([run.status, run.stderr.trimEnd().split("\n")]).toEqual([
    status,
    [expect.stringContaining(message)],
  ]);
});

it("a system call's failure that nobody put in words is one line too", async ({ onTestFinished }) => {
  const write = process.stderr.write;
  const lines = [];
  process.stderr.write = (line) => lines.push(line);
  onTestFinished(() => void (process.stderr.write = write));
  expect(await statusOf("seisq x", async () => void readFileSync(space.path("gone")))).toBe(1);
  expect(lines).toEqual([
    expect.stringContaining(`seisq x: ${space.path("gone")}: there is no such file.\n`),
  ]);
});

it("a flow gives the samples and headers of the same tools in a pipe", () => {
  const stages = ["window --tmin 0.01", "resample --dt 0.001", "bandpass --low 10 --high 60", "envelope"];
  space.run(`cat 'a b.sgy' | ${stages.map((stage) => `seisq ${stage}`).join(" | ")} -o piped.su`);
  space.run(`seisq flow '${stages.join(" | ")}' 'a b.sgy' --format su > flowed.su`);
  expect(readFileSync(space.path("flowed.su"))).toEqual(readFileSync(space.path("piped.su")));
});

it("a table that is made in parts passes along a flow", () => {
  expect(space.run("seisq flow 'headers --keys tracl,dt | convert' 'a b.sgy'")).toBe("tracl,dt\n1,2000\n");
});

it("completion knows tools, flags and choices, and leaves files to the shell", async () => {
  expect(await completions(catalogue, ["bandp"])).toEqual(["bandpass"]);
  expect(await completions(catalogue, ["model", "--ker"])).toEqual(["--kernel"]);
  expect(await completions(catalogue, ["model", "--kernel", ""])).toEqual(["auto", "native", "wasm"]);
  expect(await completions(catalogue, ["model", "--record", "vx,vz,p"])).toEqual(["vx,vz,p"]);
  expect(await completions(catalogue, ["model", "--earth", "e"])).toEqual([]);
});

it.for([
  [
    "bash",
    `eval "$(seisq completion bash)"; COMP_WORDS=(seisq model --kernel n); COMP_CWORD=3; _seisq; echo "\${COMPREPLY[@]}"`,
  ],
  ["fish", `seisq completion fish | source; complete -C "seisq model --kernel n"`],
  // zsh's own compadd works only on a terminal.
  [
    "zsh",
    `compdef() { :; }; compadd() { print \${(P)2}; }; eval "$(seisq completion zsh)"; words=(seisq model --kernel n); CURRENT=4; _seisq`,
  ],
])("%s runs its completion script", ([shell, script], { skip }) => {
  skip(!hasProgram(shell));
  expect(space.run(`${shell} -c "$SCRIPT"`, { SCRIPT: script, HOME: space.folder })).toBe("native\n");
});
