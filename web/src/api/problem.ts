/** An RFC 9457 problem document. Some codes carry further members. */
export interface ProblemDocument {
  code: string;
  /** The cause, in English. */
  detail?: string;
  /** For the person at the screen, in German. */
  message?: string;
  [member: string]: unknown;
}

/** The server itself answered, and said no. */
export class ApiError extends Error {
  readonly status: number;
  readonly code: string;
  readonly problem: ProblemDocument;

  constructor(status: number, problem: ProblemDocument) {
    super(problem.message ?? problem.detail ?? problem.code);
    this.status = status;
    this.code = problem.code;
    this.problem = problem;
  }
}

/**
 * No answer from our server: no network, a time-out, or the page of a proxy or hotspot.
 * The request may or may not have been carried out.
 */
export class Unreachable extends Error {
  constructor(cause: unknown) {
    super("Der Server ist nicht erreichbar.", { cause });
  }
}

export function isProblem<Code extends string>(
  error: unknown,
  code: Code,
): error is ApiError & { code: Code } {
  return error instanceof ApiError && error.code === code;
}

/** What to show a person for anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}
