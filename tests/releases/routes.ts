/** Compares two OpenAPI documents from the side of a caller that was written against the older. */

interface Schema {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema | boolean;
  allOf?: Schema[];
  oneOf?: Schema[];
}

type Body = { content?: Record<string, { schema?: Schema }> };

interface Operation {
  parameters?: { name: string; in: string; required?: boolean }[];
  requestBody?: Body;
  responses: Record<string, Body>;
}

export interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

/** Such as `.units[].id is string`, or `.name is required`. */
function factsOf(
  api: OpenApi,
  schema: Schema | boolean | undefined,
  at: string,
  within: string[] = [],
): string[] {
  if (typeof schema !== "object" || within.includes(schema.$ref ?? "")) return [];
  const below = (inner: Schema | boolean | undefined, step = "") => factsOf(api, inner, at + step, within);
  if (schema.$ref)
    return factsOf(api, api.components.schemas[schema.$ref.split("/").at(-1) ?? ""], at, [
      ...within,
      schema.$ref,
    ]);
  return [
    ...[schema.type ?? []].flat().map((type) => `${at} is ${type}`),
    ...(schema.enum ?? []).map((value) => `${at} can be ${JSON.stringify(value)}`),
    ...(schema.required ?? []).map((key) => `${at}.${key} is required`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      `${at}.${key} exists`,
      ...below(inner, `.${key}`),
    ]),
    ...below(schema.items, "[]"),
    ...below(schema.additionalProperties, ".*"),
    ...[...(schema.allOf ?? []), ...(schema.oneOf ?? [])].flatMap((inner) => below(inner)),
  ];
}

function routesOf(api: OpenApi) {
  const ofBody = (body: Body | undefined, at: string) =>
    Object.entries(body?.content ?? {}).flatMap(([type, { schema }]) => [
      `${at} as ${type}`,
      ...factsOf(api, schema, at),
    ]);
  const routes = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { parameters = [], requestBody, responses }]) => {
      const query = parameters.filter((parameter) => parameter.in !== "path");
      const takes = [
        ...query.flatMap(({ name, required }) => [
          `?${name} exists`,
          ...(required ? [`?${name} is required`] : []),
        ]),
        ...ofBody(requestBody, "request"),
      ];
      const gives = Object.entries(responses).flatMap(([status, body]) => [
        `answer ${status}`,
        ...ofBody(body, `answer ${status}`),
      ]);
      return [`${method.toUpperCase()} ${path.replace(/\{\w+\}/g, "{}")}`, { takes, gives }] as const;
    }),
  );
  return new Map(routes);
}

export function breaksBetween(released: OpenApi, present: OpenApi): string[] {
  const now = routesOf(present);
  return [...routesOf(released)].flatMap(([route, was]) => {
    const is = now.get(route);
    if (!is) return [`${route} is gone`];
    const isDemand = (fact: string) => fact.endsWith(" is required");
    const isNull = (fact: string) => fact.endsWith(" is null");
    // A key inside a new, optional one is no demand on a caller who does not know of either.
    const reachesOldCallers = (fact: string) =>
      fact.startsWith("?") || was.takes.includes(fact.replace(/\.[^.]* is required$/, " is object"));
    const lost = [
      ...was.takes.filter((fact) => !isDemand(fact) && !is.takes.includes(fact)),
      ...was.gives.filter((fact) => !isNull(fact) && !is.gives.includes(fact)),
    ];
    const added = [
      ...is.takes.filter((fact) => isDemand(fact) && !was.takes.includes(fact) && reachesOldCallers(fact)),
      ...is.gives.filter(
        (fact) =>
          isNull(fact) && !was.gives.includes(fact) && was.gives.includes(fact.replace(/is null$/, "exists")),
      ),
    ];
    return [
      ...lost.map((fact) => `${route}: no longer ${fact}`),
      ...added.map((fact) => `${route}: now ${fact}`),
    ];
  });
}
