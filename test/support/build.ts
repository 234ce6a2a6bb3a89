import { execSync } from "node:child_process";
import { buildProbe } from "../tools/runtime/probe/build.js";

/** Command-line tests run the bundle that users get. */
export default async function build() {
  execSync("npm run --silent build", { stdio: "inherit" });
  await buildProbe();
}
