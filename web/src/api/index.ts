export { Api, type Download, type Method, type RequestOptions } from "./client.ts";
export { ApiError, isProblem, messageOf, Unreachable, type ProblemDocument } from "./problem.ts";
