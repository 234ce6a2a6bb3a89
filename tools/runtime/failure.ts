/** Errors as plain data, to be sent from a thread or a cluster node. A subclass of DataError arrives with its name, not its class. */
import { DataError, UsageError } from "../../src/messages/errors.js";

export interface Failure {
  readonly kind: "data" | "usage" | "other";
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
}

export function failureOf(thrown: unknown): Failure {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const kind = error instanceof DataError ? "data" : error instanceof UsageError ? "usage" : "other";
  return { kind, name: error.name, message: error.message, stack: error.stack };
}

export const errorOf = ({ kind, name, message, stack }: Failure): Error =>
  Object.assign(new { data: DataError, usage: UsageError, other: Error }[kind](message), { name, stack });
