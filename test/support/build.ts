import { execSync } from "node:child_process";

/** Command-line tests run the bundle that users get. */
export default () => void execSync("npm run --silent build", { stdio: "inherit" });
