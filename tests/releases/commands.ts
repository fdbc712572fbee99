/** A binary's commands and flags, as lines that a later release must still have. */

import { execFileSync } from "node:child_process";

export function commandsOf(binary: string, command: string[] = []): string[] {
  const help = execFileSync(binary, [...command, "-h"], { encoding: "utf8", env: {} });
  const name = ["rendezvous", ...command].join(" ");
  const listed = /^Commands:\n((?: .*\n)+)/m.exec(help)?.[1] ?? "";
  const below = [...listed.matchAll(/^ {2}(?!help )(\S+)/gm)].map(([, word]) => word);
  const positions = /^Usage: .*/m.exec(help)?.[0].match(/<\w+>(\.\.\.)?/g) ?? [];
  return [
    `${name}: needs ${positions.length} arguments`,
    ...help.split("\n").flatMap((line) => factsOfArgument(line).map((fact) => `${name} ${fact}`)),
    ...below.flatMap((word) => commandsOf(binary, [...command, word])),
  ];
}

function factsOfArgument(line: string): string[] {
  const [, short, long, value, position] =
    /^ +(?:(-\w), )?(?:(--[\w-]+)( <)?|[<[]([A-Z_]+)[>\]])/.exec(line) ?? [];
  const name = long ?? position;
  if (!name) return [];
  const choices = /\[possible values: (.*?)\]/.exec(line)?.[1].split(", ") ?? [];
  return [
    value ? `${name} VALUE` : name,
    ...(short ? [`${name} is ${short}`] : []),
    ...[...line.matchAll(/\[env: (\w+)/g)].map(([, variable]) => `${name} is $${variable}`),
    ...choices.map((choice) => `${name} takes ${choice}`),
  ];
}
