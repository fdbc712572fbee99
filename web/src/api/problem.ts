/** An RFC 9457 problem document. Some codes carry further members. */
export interface ProblemDocument {
  code: string;
  title?: string;
  detail?: string;
  [member: string]: unknown;
}

/** The server itself answered, and said no. */
export class ApiError extends Error {
  readonly status: number;
  readonly code: string;
  readonly problem: ProblemDocument;

  constructor(status: number, problem: ProblemDocument) {
    super(problem.detail ?? problem.title ?? problem.code);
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

export function isProblem(error: unknown, code: string): error is ApiError {
  return error instanceof ApiError && error.code === code;
}

/** What to show a person for anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}
