import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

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

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    projects: [
      suite("quick", { include: ["test/**/*.test.ts"], exclude: [SLOW] }),
      suite("slow", { include: [SLOW, "test/results.test.ts"] }),
    ],
  },
});
