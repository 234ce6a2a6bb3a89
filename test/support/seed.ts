import fc from "fast-check";

fc.configureGlobal({ seed: 20170619, numRuns: 50 });
