import { ApiError, Unreachable, type ProblemDocument } from "./problem.ts";

declare const __APP_VERSION__: string;

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

export interface RequestOptions {
  /** Sent as JSON. A Blob or File is sent as it is. */
  body?: unknown;
  query?: Record<string, string | number | boolean | null | undefined>;
  headers?: Record<string, string>;
  /** For the whole exchange, body included. 20 seconds unless set. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface Download {
  blob: Blob;
  /** From Content-Disposition. */
  fileName: string | undefined;
}

interface ApiOptions {
  token?: () => string | null | undefined;
  /** Called before the error is thrown, when a token was sent and the answer is 401. */
  onUnauthorized?: () => void;
  /** Once the signal that it gives is aborted, requests fail as `Unreachable`. */
  line?: () => AbortSignal | undefined;
}

const TRANSFER_TIMEOUT_MS = 600_000;

/** The server's routes. Paths are relative to /api/v1. Throws `ApiError` or `Unreachable`. */
export class Api {
  readonly #options: ApiOptions;

  constructor(options: ApiOptions = {}) {
    this.#options = options;
  }

  get<T>(path: string, query?: RequestOptions["query"]): Promise<T> {
    return this.request("GET", path, { query });
  }

  post<T = void>(path: string, body?: unknown): Promise<T> {
    return this.request("POST", path, { body });
  }

  put<T = void>(path: string, body?: unknown): Promise<T> {
    return this.request("PUT", path, { body });
  }

  delete<T = void>(path: string, body?: unknown): Promise<T> {
    return this.request("DELETE", path, { body });
  }

  request<T = void>(method: Method, path: string, options: RequestOptions = {}): Promise<T> {
    return this.#exchange(method, path, options, async (response) => {
      const text = await response.text();
      return (text === "" ? undefined : JSON.parse(text)) as T;
    });
  }

  download(path: string, options: RequestOptions & { method?: Method } = {}): Promise<Download> {
    const patient = { timeoutMs: TRANSFER_TIMEOUT_MS, ...options };
    return this.#exchange(options.method ?? "GET", path, patient, async (response) => ({
      blob: await response.blob(),
      fileName: fileNameOf(response.headers.get("Content-Disposition") ?? ""),
    }));
  }

  /** Downloads with the token, which a plain link cannot do, and hands the file to the browser. */
  async save(path: string, fallbackName: string, options: RequestOptions & { method?: Method } = {}) {
    const { blob, fileName } = await this.download(path, options);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(blob);
    link.download = fileName ?? fallbackName;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }

  async #exchange<T>(
    method: Method,
    path: string,
    options: RequestOptions,
    read: (response: Response) => Promise<T>,
  ): Promise<T> {
    const token = this.#options.token?.();
    const { body, signal } = options;
    const isJson = body !== undefined && !(body instanceof Blob);
    const timeout = AbortSignal.timeout(
      options.timeoutMs ?? (body instanceof Blob ? TRANSFER_TIMEOUT_MS : 20_000),
    );
    try {
      const response = await fetch(urlOf(path, options.query), {
        method,
        headers: {
          "Rendezvous-App": __APP_VERSION__,
          ...(token ? { Authorization: `Bearer ${token}` } : {}),
          ...(isJson ? { "Content-Type": "application/json" } : {}),
          ...options.headers,
        },
        body: isJson ? JSON.stringify(body) : (body as Blob | undefined),
        cache: "no-store",
        redirect: "error",
        signal: AbortSignal.any(
          [timeout, signal, this.#options.line?.()].filter((given) => given !== undefined),
        ),
      });
      if (response.ok) return await read(response);
      const problem: unknown = await response.json();
      if (!isProblemDocument(problem)) throw new Error(`HTTP ${response.status}`);
      if (response.status === 401 && token) this.#options.onUnauthorized?.();
      throw new ApiError(response.status, problem);
    } catch (error) {
      throw error instanceof ApiError || signal?.aborted ? error : new Unreachable(error);
    }
  }
}

function urlOf(path: string, query: RequestOptions["query"] = {}): string {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return `/api/v1${path}${search && `?${search}`}`;
}

function isProblemDocument(value: unknown): value is ProblemDocument {
  return typeof value === "object" && value !== null && "code" in value && typeof value.code === "string";
}

function fileNameOf(disposition: string): string | undefined {
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  return encoded ? decodeURIComponent(encoded) : /filename="([^"]+)"/i.exec(disposition)?.[1];
}
