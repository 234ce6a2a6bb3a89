import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** Tests that take long, or that need data or programs from outside the checkout. */
const SLOW = "test/**/*.slow.test.ts";

const suite = (name: string, files: { include: string[]; exclude?: string[] }): object => ({
  test: {
    name,
    ...files,
    provide: { suite: name },
    setupFiles: "test/support/seed.ts",
    // No test mocks a module, so files can share a process, and with it loaded modules and compiled kernels.
    isolate: false,
    // The default leaves one core idle, which on two cores doubles the time.
    maxWorkers: availableParallelism(),
    testTimeout: 300_000,
    hookTimeout: 180_000,
  },
});

/** Vitest starts with the largest files. These are short but run long, and would keep one core busy after the rest had ended. */
const SHORT_AND_SLOW = /test\/(manual\.slow|results)\.test\.ts$/;

class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isEarly = ({ moduleId }: TestSpecification): number => Number(SHORT_AND_SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isEarly(b) - isEarly(a));
  }
}

export default defineConfig({
  test: {
    sequence: { sequencer: SlowestFirst },
    globalSetup: "test/support/build.ts",
    projects: [
      suite("quick", { include: ["test/**/*.test.ts"], exclude: [SLOW] }),
      suite("slow", { include: [SLOW, "test/results.test.ts"] }),
    ],
  },
});
