/** Adds up Vitest's JSON and pytest's XML reports as "N passed, N failed". Whatever should have run and did not counts as failed. */
import console from "node:console";
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";

let [passed, failed] = [0, 0];
function fail(reason) {
  console.log(reason);
  failed++;
}

function countJunit(path, xml) {
  const cases = xml.split("<testcase ").slice(1);
  if (cases.length === 0) fail(`${path}: the suite ran no test.`);
  for (const text of cases) {
    const outcome = /<(failure|error|skipped)\b/.exec(text)?.[1];
    if (!outcome) passed++;
    else
      fail(`${outcome === "skipped" ? "Skipped" : "Failed"}: ${path}: ${/\bname="([^"]*)"/.exec(text)?.[1]}`);
  }
}

for (const path of process.argv.slice(2)) {
  if (!existsSync(path)) {
    fail(`${path}: the suite left no report.`);
    continue;
  }
  if (path.endsWith(".xml")) {
    countJunit(path, readFileSync(path, "utf8"));
    continue;
  }
  const report = JSON.parse(readFileSync(path, "utf8"));
  const failedBefore = failed;
  for (const file of report.testResults) {
    const tests = file.assertionResults;
    for (const { status, fullName } of tests) {
      if (status === "passed") passed++;
      else fail(`${status === "failed" ? "Failed" : "Skipped"}: ${file.name}: ${fullName}`);
    }
    if (file.status === "failed" && tests.every(({ status }) => status === "passed"))
      fail(`Failed outside its tests: ${file.name}: ${file.message}`);
  }
  if (!report.success && failed === failedBefore) fail(`${path}: the suite failed outside its test files.`);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
